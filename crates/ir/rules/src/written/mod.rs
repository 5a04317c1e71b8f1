//! What the writer and the reader of `.ma` files agree on.
//!
//! A written `.ma` holds the structure and the values. What CD++ cannot say is in a `.devs` file
//! beside it: the atomic classes, and a *shell* of each coupled model and cell space, which has
//! its true names, types, parameters and watches but no links, rules or first values. CD++ ignores
//! the keys that tie the two files together.

mod names;
mod values;

pub use names::{Namer, PortNames, component_names, parameter_names, rule_spelling, spell};
pub use values::{clock_time, parameter_values, read_value, show_value};

/// In `[top]`: the `.devs` file, then the name of the root's shell.
pub const SIDE_FILE_KEY: &str = "devsc-file";
/// In `[top]`: the one component that is the real root.
pub const ROOT_KEY: &str = "devsc-root";
/// In `[top]`: the sum of the [`checksum`]s of all files but the `.devs`. A model's fused twin
/// stands in for it only while this is right.
pub const CHECKSUM_KEY: &str = "devsc-checksum";
/// A component's name within its parent, where its section needs a longer one.
pub const LOCAL_NAME_KEY: &str = "devsc-name";
/// In a cell space: how a cell answers messages from outside.
pub const ARRIVALS_KEY: &str = "devsc-arrivals";

/// What the names of CD++'s own classes start with in a module, and not in a `.ma`.
pub const LIBRARY_PREFIX: &str = "cdpp_";

/// The classes that CD++ 4.1 is built with.
pub const STOCK_CLASSES: [&str; 7] = [
    "Generator",
    "Queue",
    "CPU",
    "Transducer",
    "QSS1",
    "QSS2",
    "QSS3",
];

/// FNV-1a of the words of a text, without the line that holds the checksum.
pub fn checksum(text: &str) -> u64 {
    let lines = text.lines().filter(|line| !line.starts_with(CHECKSUM_KEY));
    (lines.flat_map(str::split_whitespace))
        .flat_map(|word| word.bytes().chain([b' ']))
        .fold(0xcbf2_9ce4_8422_2325, |hash, byte| {
            (hash ^ u64::from(byte)).wrapping_mul(0x0100_0000_01b3)
        })
}
