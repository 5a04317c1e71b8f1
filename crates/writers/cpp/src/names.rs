//! C++ identifiers.

use devsc_ir::{Name, UniqueNames};

/// Keywords, macros of the C library, and the names that generated code itself uses.
const RESERVED: &str = "\
    alignas alignof and and_eq asm auto bitand bitor bool break case catch char char16_t char32_t \
    class compl const const_cast constexpr continue decltype default delete do double dynamic_cast \
    else enum explicit export extern false float for friend goto if inline int long mutable \
    namespace new noexcept not not_eq nullptr operator or or_eq private protected public register \
    reinterpret_cast return short signed sizeof static static_assert static_cast struct switch \
    template this thread_local throw true try typedef typeid typename union unsigned using virtual \
    void volatile wchar_t while xor xor_eq \
    assert errno linux major minor offsetof stderr stdin stdout unix \
    devsc generated std Int Text Time List Array Behaviour bag sent send elapsed message section \
    class_name input_names output_names configure initial initial_elapsed time_advance output \
    internal external confluent variants show pack unpack page numbers shared";

/// The identifiers that are taken in one scope and in those around it.
#[derive(Clone)]
pub struct Identifiers(UniqueNames);

impl Identifiers {
    pub fn new() -> Identifiers {
        Identifiers(UniqueNames::default())
    }

    pub fn claim(&mut self, name: &str) -> Name {
        let parts = name.split(|letter: char| !letter.is_ascii_alphanumeric());
        let mut word = parts
            .filter(|part| !part.is_empty())
            .collect::<Vec<_>>()
            .join("_");
        if !word.starts_with(|first: char| first.is_ascii_alphabetic()) {
            word.insert(0, 'v');
        }
        let could_be_macro =
            word.len() > 2 && !word.contains(|letter: char| letter.is_ascii_lowercase());
        if could_be_macro || RESERVED.split_whitespace().any(|reserved| reserved == word) {
            word.push('_');
        }
        self.0.claim(&word)
    }
}

/// A string literal.
pub fn quote(text: &str) -> String {
    let mut literal = String::from('"');
    for byte in text.bytes() {
        match byte {
            // Two question marks could start a trigraph.
            b'"' | b'\\' | b'?' => literal.extend(['\\', char::from(byte)]),
            b' '..=b'~' => literal.push(char::from(byte)),
            _ => literal += &format!("\\{byte:03o}"),
        }
    }
    literal + "\""
}
