use abi64::abi64;

pub struct Context<'a>(Option<&'a u64>);

#[abi64]
pub type Visit = unsafe extern "C" fn(context: &mut Context<'_>, item: &u64);
#[abi64]
pub type Keep = for<'a> unsafe extern "C" fn(context: &mut Context<'a>, item: &'a u64);

#[abi64]
pub extern "C" fn keep<'a>(context: &mut Context<'a>, item: &'a u64) {
    context.0 = Some(item);
}

pub fn as_visit() -> Visit {
    keep::entry() //~ one type is more general than the other
}

pub fn as_keep() -> Keep {
    keep::entry()
}

pub fn outlived(pointer: Keep, context: &mut Context<'static>) {
    let item = 1;
    unsafe { pointer.call(context, &item) }; //~ `item` does not live long enough
}

fn keep_in_rust<'a>(context: &mut Context<'a>, item: &'a u64) {
    context.0 = Some(item);
}

pub fn as_closure(linker: abi64::Linker) {
    let _ = linker.typed_callback::<Visit>(keep_in_rust); //~ not general enough
}
