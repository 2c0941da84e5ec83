//! Gives a module its variant's `long` and `char`, where bindgen wrote the host's.

use syn::visit_mut::{self, VisitMut};
use syn::{Ident, Path, Type, parse_quote};

/// Each has the C types of the target that it is built for. The last two are common `ctypes_prefix`es.
const HOST_CRATES: [&str; 4] = ["std", "core", "libc", "cty"];

pub struct DataModel<'a> {
    pub runtime: &'a Path,
    /// The variant's module in `abi64::c`.
    pub module: Ident,
    pub falls_back: bool,
}

impl VisitMut for DataModel<'_> {
    fn visit_type_mut(&mut self, ty: &mut Type) {
        let Self { runtime, module, falls_back } = self;
        match (host_name(ty), &*ty) {
            (Some(name), _) if !*falls_back => *ty = parse_quote!(#runtime::c::#module::#name),
            (Some(name), _) => {
                *ty =
                    parse_quote!(#runtime::__private::OnAarch64<#runtime::c::#module::#name, #ty>);
            }
            // The sign of text does not matter, and `CStr::as_ptr` gives the host's.
            (_, Type::Ptr(pointer))
                if host_name(&pointer.elem).is_some_and(|name| name == "c_char") => {}
            _ => visit_mut::visit_type_mut(self, ty),
        }
    }
}

/// The last name of a full path to one of the host's C types that vary.
fn host_name(ty: &Type) -> Option<Ident> {
    let Type::Path(path) = ty else { return None };
    let names: Vec<&Ident> = path.path.segments.iter().map(|segment| &segment.ident).collect();
    let [root, .., name] = names[..] else { return None };
    let varies = name == "c_long" || name == "c_ulong" || name == "c_char";
    (varies && HOST_CRATES.iter().any(|host| root == host)).then(|| name.clone())
}
