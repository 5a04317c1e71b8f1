//! What a user is told about a faulty net, or one that we cannot honour.

use devsc_diagnostics::{Context, MemoryFiles};

use crate::dialects::pnml;
use crate::try_compile;

fn errors(name: &str, texts: &[impl AsRef<str>]) -> String {
    let refusal = |text: &str| {
        try_compile(&[(name, text)])
            .err()
            .unwrap_or_else(|| panic!("{text} is accepted"))
    };
    texts.iter().map(|text| refusal(text.as_ref())).collect()
}

#[test]
fn our_language() {
    insta::assert_snapshot!(errors(
        "a.pn",
        &[
            "place p\ntransition t p -> p",
            "",
            "place queue = 1.5, queue\ntransition t: qeue -> after 1 rate 2\ntransition u: -> after exponental(1)\noutput v",
            "place p = 3 capacity 2\ntransition t: p -> after uniform(3, 1)\ntransition u: p -> weight 0",
            "place p\ntransition source: -> p\ntransition sink: p -> after 1s",
        ]
    ));
}

#[test]
fn tina() {
    let texts = [
        "tr t [1,2] p!1 -> q",
        "tr t [1,2[ p ->\ntr t [2,3]",
        "tr a p ->\npr a > b\npr b > a",
        "pl p (9999999999999M)",
    ];
    insta::assert_snapshot!(errors("a.net", &texts));
}

#[test]
fn faulty_pnml() {
    let texts = [
        "<place id='p'/>\n<place id='p'/>\n<place id='q'/>\n<arc source='p' target='q'/>\n<arc source='p' target='x'/>",
        "<transition id='t'/>\n<referencePlace id='r' ref='r'/>\n<arc source='r' target='t'/>",
        "<place id='p'><initialMarking><text>1,000</text></initialMarking></place>",
        "<place id='p'/></net>\n<net id='m'>",
    ];
    insta::assert_snapshot!(errors("a.pnml", &texts.map(pnml)));
}

#[test]
fn what_we_cannot_honour_is_refused_by_name() {
    let texts = [
        "<place id='p'><type><text>Philosopher</text></type></place>",
        "<place id='p'><initialMarking><value>Red,1,Blue,1</value></initialMarking></place>",
        "<place id='p' invariant='&lt;= 5'/>",
        "<place id='p'/><transition id='t'/>\n<arc source='p' target='t' inscription='[2,4]:1'/>",
        "<place id='p'/><transition id='t'/>\n<arc source='p' target='t'><arctype><text>reset</text></arctype></arc>",
        "<transition id='t' guard='amount &gt; 5'/>",
        "<transition id='t'><rate><value>#(p) * 2</value></rate></transition>",
    ];
    insta::assert_snapshot!(errors("a.pnml", &texts.map(pnml)));
}

#[test]
fn the_untimed_search_says_what_it_does_not_cover() {
    let files = MemoryFiles::default();
    let mut context = Context::new(&files);
    let file = context.sources.add(
        "a.pn",
        "place open, plain\nplace late at 1s\ntransition t: !late, !plain -> \ninput open",
    );
    let net = devsc_petri::read(&mut context, &[file], None).unwrap();
    context.diagnostics.extend(net.not_covered());
    insta::assert_snapshot!(context.rendered());
}
