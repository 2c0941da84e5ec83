//! What each attribute does to layouts and calls.

use crate::Map;
use std::sync::LazyLock;

/// What an attribute does. One that is known to do nothing of the kind never reaches a tree.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effect {
    /// `aligned` and `_Alignas`.
    Aligned,
    /// `__declspec(align)`, which binds to a struct that is defined after it.
    DeclspecAlign,
    /// `packed`.
    Packed,
    /// `mode`.
    Mode,
    /// `vector_size`.
    VectorOfBytes,
    /// `ext_vector_type` and NEON's own.
    VectorOfLanes,
    /// `transparent_union`.
    Transparent,
    /// It changes how a function is called or named, but not a pointer to that.
    Convention,
    /// Any other.
    Unknown,
}

const CONVENTIONS: &str =
    "aarch64_sve_pcs aarch64_vector_pcs arm_streaming ms_abi overloadable preserve_all
    preserve_most preserve_none regcall swiftasynccall swiftcall sysv_abi vectorcall";

/// Those that change a layout or a call in a way that has no `Effect`, and that clang has.
const OTHERS: &str =
    "address_space arm_sve_vector_bits gcc_struct matrix_type ms_struct objc_ownership
    pass_dynamic_object_size pass_object_size randomize_layout";

/// They guide warnings, optimisation, linking or other languages. AArch64 ignores x86's conventions.
const HARMLESS: &str = "acquire_capability acquire_handle acquire_shared_capability acquired_after acquired_before
    alias align_value alloc_align alloc_size always_inline analyzer_noreturn annotate argument_with_type_tag
    artificial assert_capability assume_aligned availability blocks btf_decl_tag btf_type_tag callback capability
    cdecl cf_audited_transfer cf_consumed cf_returns_not_retained cf_returns_retained cf_unknown_transfer cleanup
    cold common const constructor convergent counted_by counted_by_or_null deprecated destructor diagnose_as_builtin
    diagnose_if disable_sanitizer_instrumentation disable_tail_calls enum_extensibility error
    exclusive_lock_function exclusive_locks_required exclusive_trylock_function external_source_symbol fallthrough
    fastcall flag_enum flatten format format_arg format_matches gnu_inline guarded_by hot ifunc leaf lifetimebound
    lock_returned lockable locks_excluded malloc may_alias maybe_unused minsize naked no_instrument_function
    no_profile_instrument_function no_sanitize no_sanitize_address no_sanitize_memory no_sanitize_thread
    no_split_stack no_stack_protector no_thread_safety_analysis noalias nocommon nodebug noderef nodiscard noduplicate
    noescape noinline nomerge nonnull nonstring noreturn Noreturn not_tail_called nothrow ns_consumed ns_error_domain
    ns_returns_not_retained ns_returns_retained objc_boxable objc_bridge objc_bridge_mutable objc_bridge_related objc_gc
    optnone os_consumed os_returns_not_retained os_returns_retained ownership_holds ownership_returns ownership_takes
    patchable_function_entry pointer_with_type_tag preferred_type pt_guarded_by pure release_capability release_handle
    release_shared_capability requires_capability requires_shared_capability retain returns_nonnull returns_twice
    scoped_lockable section selectany sentinel shared_lock_function shared_locks_required sized_by sized_by_or_null
    stdcall swift_async swift_async_name swift_attr swift_bridge swift_error swift_name swift_newtype swift_private
    swift_wrapper target thiscall tls_model try_acquire_capability type_tag_for_datatype unavailable uninitialized
    unlock_function unsafe_buffer_usage unused use_handle used visibility warn_unused warn_unused_result warning weak
    weak_import";

/// The same, but `__has_attribute` denies them: they are gcc's, Microsoft's or `__declspec`'s own.
const HARMLESS_ELSEWHERE: &str = "access allocate allocator code_seg designated_init dllexport dllimport
    externally_visible fd_arg fd_arg_read fd_arg_write force_align_arg_pointer guard intrin_type no_icf no_init_all
    noclone noipa nonnull_if_nonzero noplt novtable null_terminated_string_arg optimize reproducible restrict
    safebuffers simd spectre strict_flex_array unsequenced uuid warn_if_not_aligned";

/// Each name's effect, and whether clang has it.
static KNOWN: LazyLock<Map<&str, (Option<Effect>, bool)>> = LazyLock::new(|| {
    let lists = [
        ("aligned", Some(Effect::Aligned)),
        ("packed", Some(Effect::Packed)),
        ("mode", Some(Effect::Mode)),
        ("vector_size", Some(Effect::VectorOfBytes)),
        ("ext_vector_type neon_vector_type neon_polyvector_type", Some(Effect::VectorOfLanes)),
        ("transparent_union", Some(Effect::Transparent)),
        (CONVENTIONS, Some(Effect::Convention)),
        (OTHERS, Some(Effect::Unknown)),
        (HARMLESS, None),
    ];
    let clangs = lists.into_iter().flat_map(|(names, effect)| {
        names.split_whitespace().map(move |name| (name, (effect, true)))
    });
    clangs.chain(HARMLESS_ELSEWHERE.split_whitespace().map(|name| (name, (None, false)))).collect()
});

/// `None` for an attribute that is known to be harmless.
pub(crate) fn effect(name: &str) -> Option<Effect> {
    KNOWN.get(name.trim_matches('_')).map_or(Some(Effect::Unknown), |known| known.0)
}

pub(crate) fn is_clangs(name: &str) -> bool {
    KNOWN.get(name.trim_matches('_')).is_some_and(|known| known.1)
}
