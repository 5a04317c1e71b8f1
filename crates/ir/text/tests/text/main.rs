//! Source text in; printed IR or diagnostics out.

use devsc_diagnostics::{Context, MemoryFiles};
use devsc_ir::Module;
use devsc_ir_text::{parse_embedded, print};

fn printed(source: &str) -> Result<String, String> {
    let files = MemoryFiles::default();
    let (mut context, mut module) = (Context::new(&files), Module::default());
    match parse_embedded(&mut context, "model.devs", source, &mut module) {
        Some(_) => Ok(print(&module)),
        None => Err(context.rendered()),
    }
}

#[test]
fn every_construct_prints_and_reads_back() {
    let first = printed(include_str!("tour.devs")).unwrap_or_else(|errors| panic!("{errors}"));
    insta::assert_snapshot!(first);
    assert_eq!(printed(&first).as_ref(), Ok(&first));
}

#[test]
fn a_network_prints_and_reads_back() {
    let first = printed(include_str!("network.devs")).unwrap_or_else(|errors| panic!("{errors}"));
    insta::assert_snapshot!(first);
    assert_eq!(printed(&first).as_ref(), Ok(&first));
}

#[test]
fn cell_spaces_print_and_read_back() {
    let first = printed(include_str!("cells.devs")).unwrap_or_else(|errors| panic!("{errors}"));
    insta::assert_snapshot!(first);
    assert_eq!(printed(&first).as_ref(), Ok(&first));
}

macro_rules! refusals {
    ($($name:ident: $source:expr,)*) => {$(
        #[test]
        fn $name() {
            insta::assert_snapshot!(printed($source).unwrap_err());
        }
    )*};
}

refusals! {
    syntax: "atomic A {\n    stat x = 1;\n}",
    unknown_names: "atomic A {\n    output out: int;\n    state count = 0;\n    output { send otu(1); }\n    internal { cuont = 1; count = lenght([1]); }\n}",
    declared_twice: "enum E { a, a }\natomic A {\n    advance 1s;\n    advance 2s;\n}",
    invalid_literals: "function f() {\n    let a = 9223372036854775808;\n    let b = 3weeks;\n    let c = [];\n}",
    type_mismatches: "atomic A {\n    input in: int;\n    output out: real;\n    advance 1;\n    internal { let x = 1s + true; }\n}\ncoupled B {\n    component a: A;\n    couple a.out -> a.in;\n}",
    misplaced_statements: "atomic A {\n    parameter p = 1;\n    output out: int;\n    state s = 0;\n    output { s = 1; }\n    internal { send out(1); p = 2; suspend; break; }\n}",
    repeated_members: "atomic A {\n    state s = 0;\n    watch s = 1;\n    internal { match s { 1..=3 => {} 3 => {} } }\n}",
    faulty_class: "network N {\n    parameter p = der(1);\n    class A {\n        continuous b: bool;\n        input continuous x: real;\n        equation (x > 1) = true;\n        when x > 2 { x = 0; }\n    }\n}",
    missing_node: "network N {\n    class A { continuous v: real; continuous i: real; pin p(v, i); }\n    part a: A;\n}",
    faulty_cell_settings: "cells A {\n    shape 2, 2;\n    wraped;\n}\ncells B {\n    shape 2, 2;\n    rules r { when true after 1 { out = at(heat, 0, 0); } }\n}\ncells C {\n    shape 2, 2;\n    rules r {}\n    initial 0 { [2, 0] = 1 }\n}",
    faulty_cell_rules: "cells A {\n    shape 2, 2;\n    neighbors [0, 1];\n    rules r else r { when at(0, 0) after min(1) {} }\n}\ncells B {\n    input in: int;\n    shape 2, 2;\n    inlets x;\n    rules r { when true after port(x) {} }\n    couple in -> [0, 0].x;\n    watch w = total(random());\n}",
    faulty_constant: "constant N = 1 / 0;",
    huge_array: "record R { cells: [[int; 100000]; 100000] }",
}

#[test]
fn deep_nesting_is_refused_by_name() {
    let brackets = format!("constant N = {}1;", "(".repeat(100_000));
    let chain = format!("constant N = 1{};", " + 1".repeat(100_000));
    for source in [brackets, chain] {
        assert!(printed(&source).unwrap_err().contains("--limit nesting=N"));
    }
}
