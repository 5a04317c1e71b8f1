//! Every example, as `devsc example` writes it, and damaged.

use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

use crate::support::Folder;

/// Those that are models, in a language of this build.
fn examples() -> Vec<String> {
    let is_model = |path: &&str| {
        ![".ev", ".osm", "_init.xml"]
            .iter()
            .any(|end| path.ends_with(end))
    };
    let is_built = |path: &&str| path.ends_with("queue.devs") || cfg!(feature = "default");
    let list = Folder::new().succeed("devsc example");
    list.lines()
        .filter(is_model)
        .filter(is_built)
        .map(str::to_owned)
        .collect()
}

/// A folder with the example, and the name of its file.
fn unpack(path: &str) -> (Folder, &str) {
    let folder = Folder::new();
    folder.succeed(&format!("devsc example {path}"));
    (folder, path.rsplit('/').next().unwrap_or(path))
}

#[test]
fn each_example_brings_all_that_it_needs() {
    for path in examples() {
        let (folder, file) = unpack(&path);
        folder.succeed(&format!("devsc check {file}"));
    }
}

#[test]
fn an_example_never_replaces_a_file_of_the_user() {
    let folder = Folder::new().with("queue.devs", "mine");
    assert!(folder.fail(2, "devsc example queue").contains("exists"));
    assert_eq!(folder.read("queue.devs"), "mine");
}

#[derive(Clone, Debug)]
enum Damage {
    Replace(&'static str),
    CopyFrom(Index),
    Truncate,
}

fn damage() -> impl Strategy<Value = Damage> {
    let words = [
        "",
        "0",
        "-1",
        "1e999",
        "9223372036854775807",
        "(",
        "\"",
        "é",
    ];
    prop_oneof![
        4 => select(words.to_vec()).prop_map(Damage::Replace),
        4 => any::<Index>().prop_map(Damage::CopyFrom),
        1 => Just(Damage::Truncate),
    ]
}

fn damaged(text: &str, place: Index, damage: &Damage) -> String {
    let words: Vec<&str> = text
        .split(|letter: char| !letter.is_alphanumeric() && letter != '_')
        .filter(|word| !word.is_empty())
        .collect();
    let word = place.get(&words);
    let start = word.as_ptr().addr() - text.as_ptr().addr();
    let (before, after) = (&text[..start], &text[start + word.len()..]);
    match damage {
        Damage::Replace(new) => [before, new, after].concat(),
        Damage::CopyFrom(other) => [before, words[other.index(words.len())], after].concat(),
        Damage::Truncate => before.to_owned(),
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 100,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn a_damaged_example_is_accepted_or_refused_with_a_message(
        path in select(examples()),
        place in any::<Index>(),
        damage in damage(),
    ) {
        let (folder, file) = unpack(&path);
        let text = damaged(&folder.read(file), place, &damage);
        let ran = folder.with(file, text).run(&format!("devsc check {file}"));
        let is_refused = matches!(ran.status, Some(1 | 2)) && !ran.stderr.is_empty();
        prop_assert!(ran.status == Some(0) || is_refused, "{:?}: {}", ran.status, ran.stderr);
    }
}
