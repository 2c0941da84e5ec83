// Every error of the block comes at once, and uses of its functions add none.
#[abi64::abi64]
unsafe extern "C" {
    fn slices(a: &[u8], b: *mut [f32]);
    fn text(a: &str) -> *const str;
    fn objects(a: &dyn Send);
    fn tuples(a: (i32, i32)) -> (u8,);
    fn letter(a: char);
    fn array(a: [f32; 3]) -> [u8; 4];
    fn rust_pointer(a: fn(i32));
    fn fine(a: &[u8; 4], b: ()) -> i32;
}

#[abi64::abi64]
type Pointer = extern "C" fn(&str) -> char;

#[abi64::abi64]
extern "C" fn definition(_: &[u8]) -> (i32, i32) {
    (0, 0)
}

fn main() {
    unsafe {
        text("text");
        letter('a');
        fine(&array([0.0; 3]), ());
    }
    definition(&[]);
}
