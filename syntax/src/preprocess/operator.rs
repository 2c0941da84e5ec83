//! The macros whose values the preprocessor works out: `__LINE__`, `__has_include` and their kin.

use super::Preprocessor;
use crate::error::{Error, error};
use crate::token::{Kind, Token};
use crate::{Fault, attribute};

pub const NAMES: &str = "_Pragma __BASE_FILE__ __COUNTER__ __DATE__ __FILE__ __FILE_NAME__ __INCLUDE_LEVEL__ __LINE__
    __TIME__ __building_module __has_attribute __has_builtin __has_c_attribute __has_declspec_attribute
    __has_extension __has_feature __has_include __has_include_next __has_warning __is_identifier __is_target_arch
    __is_target_environment __is_target_os __is_target_vendor __is_target_variant_environment
    __is_target_variant_os __FLT_EVAL_METHOD__";

/// What clang has in C17.
const FEATURES: &str = "attribute_analyzer_noreturn attribute_availability attribute_availability_app_extension
    attribute_availability_swift attribute_availability_tvos attribute_availability_watchos
    attribute_availability_with_message attribute_availability_with_replacement attribute_availability_with_strict
    attribute_availability_with_version_underscores attribute_cf_consumed attribute_cf_returns_not_retained
    attribute_cf_returns_retained attribute_deprecated_with_message attribute_deprecated_with_replacement
    attribute_ext_vector_type attribute_overloadable attribute_unavailable_with_message attribute_unused_on_fields
    assume_nonnull c_alignas c_alignof c_atomic c_generic_selections c_static_assert c_thread_local
    enumerator_attributes nullability nullability_on_arrays tls";
const EXTENSIONS: &str =
    "c_attributes c_fixed_enum cxx_binary_literals cxx_fixed_enum gnu_asm overloadable_unmarked";
/// clang has thousands, so they are known by how they start.
const BUILTINS: &str = "__builtin_ __sync_ __atomic_ __c11_atomic_ __is_target_";
const NO_BUILTINS: &str = "__builtin_ia32_ __builtin_spirv_ __builtin_va_arg_pack __builtin_fclose";
const MICROSOFT_BUILTINS: &str = "_BitScan _Interlocked _interlockedbittestandreset _interlockedbittestandset _bittest _lrot _rot __popcnt __prefetch __debugbreak __fastfail";
const KEYWORDS: &str = "_Alignas _Alignof _Atomic _BitInt _Bool _Complex _Float16 _Generic _Nonnull _Noreturn _Nullable
    _Static_assert _Thread_local __attribute__ __bf16 __fp16 __int128 __restrict asm inline restrict typeof";

impl<'a> Preprocessor<'a> {
    pub(super) fn operator(&mut self, name: Token<'a>) -> Result<Token<'a>, Error> {
        let string = |this: &Self, text: &str| {
            Ok(name.with(
                Kind::String,
                this.keep(format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\""))),
            ))
        };
        let file = &name.origin.name;
        let number = match name.text {
            // It acts only once it is out of every macro.
            "_Pragma" => return Ok(name),
            "__FILE__" | "__FILE_NAME__" | "__BASE_FILE__" | "__LINE__" | "__COUNTER__"
            | "__DATE__" | "__TIME__"
                if self.budget.is_brief =>
            {
                return Err(error!(
                    Unsupported,
                    "`{}` depends on where or when it is used", name.text
                ));
            }
            "__FILE__" => return string(self, file),
            "__FILE_NAME__" => {
                return string(self, file.rsplit(['/', '\\']).next().unwrap_or(file));
            }
            "__BASE_FILE__" => {
                return string(self, &self.includers.first().unwrap_or(&self.source).origin.name);
            }
            // The standard allows any valid date, and the same text should always read alike.
            "__DATE__" => return string(self, "Jan  1 1970"),
            "__TIME__" => return string(self, "00:00:00"),
            "__LINE__" => name.line,
            "__FLT_EVAL_METHOD__" => 0,
            "__INCLUDE_LEVEL__" => self.includers.len() as u32,
            "__COUNTER__" => {
                self.new.small.counter = self.new.small.counter.wrapping_add(1);
                self.new.small.counter.wrapping_sub(1)
            }
            "__has_include" | "__has_include_next" => {
                let operand = self.operand(name, Self::unexpanded)?;
                match self.find_header(&operand, name.text.ends_with("next"), true) {
                    Err(error) if error.fault != Fault::Missing => return Err(error),
                    found => found.is_ok().into(),
                }
            }
            question => {
                let mut operand = self.operand(name, Self::unexpanded)?;
                if question.ends_with("attribute") {
                    operand = self.expand_list(&operand)?;
                }
                self.answer(
                    question,
                    operand.last().map_or("", |word| word.text),
                    operand.len() > 1,
                )?
            }
        };
        let suffix = if name.text == "__has_c_attribute" && number > 1 { "L" } else { "" };
        Ok(name.with(Kind::Number, self.keep(format!("{number}{suffix}"))))
    }

    /// What is inside the parentheses after `name`.
    pub(super) fn operand(
        &mut self,
        name: Token,
        next: fn(&mut Self) -> Result<Token<'a>, Error>,
    ) -> Result<Vec<Token<'a>>, Error> {
        let (mut tokens, mut depth) = (Vec::new(), 0);
        loop {
            let token = self.nested(next)?;
            depth += i32::from(token.text == "(") - i32::from(token.text == ")");
            if depth == 0 && !tokens.is_empty() {
                return Ok(tokens.split_off(1));
            } else if depth <= 0 || token.kind == Kind::End {
                return Err(error!(
                    Syntax,
                    "expected an operand in parentheses after `{}`", name.text
                ));
            }
            tokens.push(token);
        }
    }

    /// What depends on the platform is answered from the macros that are predefined for it.
    fn answer(&self, question: &str, word: &str, is_scoped: bool) -> Result<u32, Error> {
        let plain =
            word.strip_prefix("__").and_then(|word| word.strip_suffix("__")).unwrap_or(word);
        let among = |list: &str, word| list.split_whitespace().any(|known| known == word);
        let defined = |name| self.find(name).map(|found| found.is_some());
        Ok(u32::from(match (question, plain) {
            ("__has_attribute", "dllimport" | "dllexport") => defined("_WIN32")?,
            ("__has_attribute", "maybe_unused" | "nodiscard" | "noalias" | "Noreturn") => false,
            ("__has_attribute", _) => attribute::is_clangs(word),
            ("__has_c_attribute", _) if is_scoped => attribute::is_clangs(word),
            ("__has_c_attribute", "deprecated") => return Ok(201904),
            ("__has_c_attribute", "fallthrough") => return Ok(201910),
            ("__has_c_attribute", "nodiscard") => return Ok(202003),
            ("__has_c_attribute", "maybe_unused") => return Ok(202106),
            ("__has_c_attribute", "noreturn" | "_Noreturn") => return Ok(202202),
            ("__has_declspec_attribute", _) => {
                (word == "align" || attribute::effect(word).is_none()) && defined("_MSC_VER")?
            }
            ("__has_feature" | "__has_extension", "blocks") => defined("__BLOCKS__")?,
            ("__has_feature", _) => among(FEATURES, plain),
            ("__has_extension", _) => among(FEATURES, plain) || among(EXTENSIONS, plain),
            ("__has_builtin", _) => {
                let starts = |list: &str| list.split(' ').any(|prefix| word.starts_with(prefix));
                starts(BUILTINS) && !starts(NO_BUILTINS)
                    || starts(MICROSOFT_BUILTINS) && defined("_MSC_EXTENSIONS")?
            }
            ("__has_warning", _) => true,
            ("__is_identifier", _) => !among(KEYWORDS, word),
            ("__is_target_arch", "arm64" | "aarch64") => defined("__aarch64__")?,
            ("__is_target_vendor", "apple") | ("__is_target_os", "macos" | "macosx" | "darwin") => {
                defined("__APPLE__")?
            }
            ("__is_target_os", "linux") | ("__is_target_environment", "gnu") => {
                defined("__linux__")?
            }
            ("__is_target_os", "windows") | ("__is_target_environment", "msvc") => {
                defined("_WIN32")?
            }
            _ => false,
        }))
    }
}
