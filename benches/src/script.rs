//! The workloads of `calls` and `callbacks` through the layer for scripts, on the JIT.

use crate::measure::{Bench, COST, PLAIN};
use abi64::Linker;
use abi64::script::{Ffi, Function, Object, Value};
use std::ffi::c_void;
use std::hint::black_box;

const ROW: &str = "script layer, JIT";

const DECLARATIONS: &str = "
    typedef struct { float x, y, z; } Vec3;
    typedef struct { float cells[16]; } Mat4;
    int add2(int, int);
    double mixed6(void *, int, float, double, int64_t, float);
    Vec3 cross(Vec3, Vec3);
    int64_t spill12(int64_t, int64_t, int64_t, int64_t, int64_t, int64_t, int64_t, int64_t, int8_t, short, int, int8_t);
    Mat4 scale(Mat4, float);
    double sum3(int, ...);
    int drive(int (*)(int, int), int64_t rounds);";

macro_rules! symbols {
    ($($name:ident)*) => {
        fn find(name: &str) -> Option<*const c_void> {
            #[allow(clashing_extern_declarations, reason = "only the addresses are taken")]
            unsafe extern "C" {
                $(#[link_name = concat!("host_", stringify!($name))] fn $name();)*
            }
            [$((stringify!($name), $name as *const c_void)),*].into_iter().find(|it| it.0 == name).map(|it| it.1)
        }
    };
}

symbols!(add2 mixed6 cross spill12 scale sum3 drive);

fn function(name: &str) -> Object {
    let ffi = unsafe { Ffi::new(Linker::default()) };
    ffi.declare(DECLARATIONS).unwrap();
    ffi.library("the workloads", find).get(name).unwrap().into_object().unwrap()
}

fn create(ffi: &Ffi, ty: &str, initialisers: &[Value]) -> Value<'static> {
    ffi.create(&ffi.ty(ty).unwrap(), initialisers).unwrap().into()
}

pub fn add(benches: &mut Vec<Bench>) {
    type Arguments = fn(&Ffi) -> Vec<Value<'static>>;
    let workloads: [(_, Arguments, f64); 6] = [
        ("add2", |_| vec![Value::Word(3), Value::Word(4)], 7.0),
        (
            "mixed6",
            |_| {
                vec![
                    Value::Address(std::ptr::dangling_mut()),
                    Value::Word(2),
                    3.0.into(),
                    4.0.into(),
                    Value::Word(5),
                    6.0.into(),
                ]
            },
            21.0,
        ),
        (
            "cross",
            |ffi| [[1, 2, 3], [4, 5, 6]].map(|it| create(ffi, "Vec3", &it.map(Value::from))).into(),
            -3.0,
        ),
        ("spill12", |_| (1..=12).map(Value::Word).collect(), 78.0),
        (
            "scale",
            |ffi| {
                vec![
                    create(ffi, "Mat4", &[Value::List(vec![Value::List(vec![1.5.into(); 16])])]),
                    2.0.into(),
                ]
            },
            3.0,
        ),
        ("sum3", |_| vec![Value::Word(3), Value::Word(1), 2.5.into(), Value::Word(4)], 7.5),
    ];
    for (column, arguments, expected) in workloads {
        let run = move |rounds| {
            let function = function(column);
            let arguments = arguments(function.ffi());
            let (function, arguments) = black_box((&function, &arguments[..]));
            (1..rounds).for_each(|_| drop(black_box(function.call(arguments))));
            let first = match function.call(arguments).unwrap() {
                Value::Integer(whole) => whole as f64,
                Value::Float(number) => number,
                other => unsafe {
                    other.into_object().unwrap().address().cast::<f32>().read().into()
                },
            };
            assert_eq!(first, expected);
        };
        benches.push(Bench { row: ROW, column, base: Some(PLAIN), run: Box::new(run) });
    }

    let run = |rounds: u64| {
        let add = Function::new(|arguments| match arguments {
            [Value::Integer(left), Value::Integer(right)] => Ok(Value::Integer(left + right)),
            _ => unreachable!("the declaration says so"),
        });
        assert_eq!(function("drive").call(&[add.into(), rounds.into()]).unwrap(), 7.into());
    };
    benches.push(Bench { row: ROW, column: "callback", base: Some(PLAIN), run: Box::new(run) });

    let run = |rounds| {
        let vector = create(function("cross").ffi(), "Vec3", &[]).into_object().unwrap();
        (0..rounds).for_each(|_| drop(black_box(black_box(&vector).get("y"))));
    };
    benches.push(Bench {
        row: "read a field in the script layer",
        column: COST,
        base: None,
        run: Box::new(run),
    });
}
