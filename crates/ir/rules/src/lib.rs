//! CD++'s preprocessor and rule language, from text to the IR and back. Internal to devsc.
//!
//! [`Macros`] turns text into [`Word`]s, [`parse_rules`] turns words into rules, and [`Spelling`]
//! writes rules in the form that CD++ 4.1 parses.

mod literal;
mod lower;
mod macros;
mod parse;
mod print;
mod strict;
mod syntax;
#[cfg(test)]
mod tests;
mod token;
mod vocabulary;
mod word;
pub mod written;

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all, clippy::unwrap_used)]
    grammar
);

pub use literal::{exact_literal, round_to_single};
pub use lower::Scope;
pub use macros::{EXPANSION, Macros};
pub use parse::{parse_expression, parse_rules};
pub use print::Spelling;
pub use strict::{Dialect, not_in_4_1};
pub use vocabulary::is_reserved;
pub use word::Word;

devsc_diagnostics::codes! {
    /// `#macro(name)` needs a `#BeginMacro(name)` in a file that an earlier `#include` names.
    UNKNOWN_MACRO = "rules-unknown-macro";
    /// A macro uses itself, directly or through other macros, so it has no end.
    RECURSIVE_MACRO = "rules-recursive-macro";
    /// A `#BeginMacro` has no `#EndMacro`. As in CD++, the macro runs to the end of its file.
    UNCLOSED_MACRO = "rules-unclosed-macro";
    /// An included file does not exist. As in CD++, that is an error only if a macro is missing.
    MISSING_INCLUDE = "rules-missing-include";
    /// CD++ ends a list of rules, without a message, at a word that it does not know. The rules
    /// after that word are ignored here too.
    STRAY_WORD = "rules-stray-word";
    /// A rule names a function, constant, state variable or neighbour port that does not exist.
    UNKNOWN_NAME = "rules-unknown-name";
    /// A function has the wrong number of arguments, or a neighbour the wrong number of offsets.
    ARGUMENTS = "rules-arguments";
    /// A number stands where a condition belongs, or the other way round. `if(condition, 1, 0)`
    /// turns a condition into a number, and `x != 0` a number into a condition.
    TYPE = "rules-type";
    /// One rule sets a port twice. Only the last value is output.
    PORT_SET_TWICE = "rules-port-set-twice";
    /// With `--lang ma-4.1`, whatever CD++ 4.1 rejects or gets wrong is an error, even if its meaning is
    /// clear.
    NOT_IN_4_1 = "cdpp-strict";
}
