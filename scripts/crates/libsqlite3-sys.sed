# What follows from `convert_pointers(…)` in the bindings for a loadable extension. Each edit changes one line.

# An `FnPtr` is called with `call`, and takes its variadic arguments as one tuple.
/fn sqlite3_(db_config|log|vtab_config)\(/,/^\}/ s/\(fun\)\((\w+, \w+)(, )?(.*)\)/fun.call(\1, (\3,))/
s/^( +fun\.call\(.*)\(,\)/\1()/
/fn sqlite3_(bind_text64|result_text64|str_appendchar)\(/,/^\}/ s/\(fun\)\(/fun.call(/

# It gives its address by a method.
/p_api\)\.(db_config|log|vtab_config|bind_text64|result_text64|str_appendchar) /,/\}/ s/fun as usize/fun.as_ptr() as usize/

# A `char` must be Apple's, which is signed. The function around the call keeps its own type.
/pub str_appendchar:/,/>,/ s/C: ::core::ffi::c_char/C: abi64::c::apple::c_char/
/fn sqlite3_str_appendchar\(/,/^\}/ {
    /let fun/,/transmute/ s/C: ::core::ffi::c_char/C: abi64::c::apple::c_char/
    s/, C\)$/, C as _)/
}
