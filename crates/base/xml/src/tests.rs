use devsc_diagnostics::MemoryFiles;

use super::*;

/// The text of the root's child `b`, or the problems.
fn read(text: &str) -> Result<String, String> {
    let files = MemoryFiles::default();
    let mut context = Context::new(&files);
    context.limits.set(NESTING, 3);
    context.limits.set(FILE_SIZE, 100);
    let file = context.sources.add("a.xml", text);
    let found = Document::parse(&mut context, file, text).and_then(|document| {
        let child = document.root_named("a").and_then(|a| a.required_child("b"));
        Some(context.accept(child)?.text().into_owned())
    });
    found.ok_or_else(|| context.rendered())
}

#[test]
fn namespaces_doctypes_and_comments_do_not_get_in_the_way() {
    let text = "\n<?xml version='1.0'?><!-- <c><c><c><c> -->
        <!DOCTYPE a SYSTEM 'absent.dtd' [<!ENTITY two '2'>]>
        <x:a xmlns:x='urn:x' note='a > b'><c/><c/><x:b> 1<!-- -->&two; </x:b></x:a>";
    assert_eq!(root_name(text), Some("a"));
    assert_eq!(read(text).as_deref(), Ok("12"));
    assert_eq!(root_name("digraph { a [label=<b>] }"), None);
}

#[test]
fn escaped_text_reads_back() {
    let text = "</b> & \"x\"\ty";
    assert_eq!(
        read(&format!("<a><b>{}</b></a>", escape(text))).unwrap(),
        text
    );
}

#[test]
fn faults_are_located() {
    let faulty = [
        "<a>\n  <é></b>\n</a>",
        "<a><b>",
        "<z/>",
        "\n<a id='1'><c/></a>",
        "<a><b x='/>'><c><d>",
        "<!DOCTYPE a [<!ENTITY x 'y'><!ENTITY z '&x;&x;'>]><a/>",
        "<!DOCTYPE a [<!ENTITY x 'yyyyyyyy'>]><a>&x;&x;&x;&x;&x;</a>",
        "<!DOCTYPE a [<!ENTITY x SYSTEM 'b.xml'>]><a>&x;</a>",
    ];
    insta::assert_snapshot!(faulty.map(|text| read(text).unwrap_err()).concat());
}
