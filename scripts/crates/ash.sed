# The edits that abi64 asks of ash for Apple. Each changes one line.

# Two pointer types become `FnPtr`s, and are called as such.
s/^pub type PFN_vkCmd(SetLineStippleKHR|TraceRaysNV) =/#[abi64::abi64] &/
s/\((self\.fp\.cmd_(set_line_stipple_khr|trace_rays_nv))\)\(/\1.call(/

# The stubs that fill them when a driver lacks the function become Apple's.
s/unsafe extern "system" fn cmd_(set_line_stipple_(ext|khr)|trace_rays_nv)\(/#[abi64::abi64] &/
s/^ +cmd_(set_line_stipple_(ext|khr)|trace_rays_nv)$/&::entry()/
