//! The files of other tools, and writing PNML.

use devsc_petri::{draw, write_pnml};

use crate::{RUN, compile};

pub fn pnml(inside: &str) -> String {
    format!("<pnml><net id='n'>\n{inside}\n</net></pnml>")
}

/// The drawing shows every name, count, arc and delay.
#[track_caller]
fn assert_same(name: &str, text: &str, ours: &str) {
    let body = |drawing: String| drawing.split_once('\n').unwrap().1.to_owned();
    assert_eq!(
        body(draw(&compile(name, text).net)),
        body(draw(&compile("ours.pn", ours).net))
    );
}

#[test]
fn pages_and_chains_of_references() {
    let text = "<x:pnml xmlns:x='http://www.pnml.org/version-2009/grammar/pnml'><x:net id='n'>
        <page id='one'>
          <arc id='a' source='far' target='-2'><inscription><text> 2 </text></inscription></arc>
          <place id='1 a'><name><text>same</text></name><initialMarking><text>5</text></initialMarking></place>
          <transition id='-2'><name><text>fill\n  up</text></name></transition>
          <page id='two'>
            <referencePlace id='far' ref='near'/><referencePlace id='near' ref='1 a'/>
            <referenceTransition id='t' ref='-2'/>
            <place id='q'><name><text>same</text></name><capacity><text>7</text></capacity></place>
            <arc id='b' source='t' target='q'/><arc id='c' source='t' target='q'/>
          </page>
        </page>
        <toolspecific tool='nupn'><place id='no'/></toolspecific>
        <finalmarkings><marking><place idref='q'><text>1</text></place></marking></finalmarkings>
        </x:net></x:pnml>";
    assert_same(
        "a.pnml",
        text,
        "place \"1 a\" = 5\nplace q capacity 7\ntransition \"fill up\": 2*\"1 a\" -> 2*q",
    );
}

#[test]
fn every_spelling_of_an_inhibitor() {
    let arcs = [
        "<arc source='p' target='t' type='inhibitor'><inscription><text>2</text></inscription></arc>",
        "<arc source='p' target='t' type='tapnInhibitor' inscription='[0,inf)' weight='2'/>",
        "<arc source='p' target='t'><inscription><value>Default,2</value></inscription><type value='inhibitor'/></arc>",
        "<arc source='p' target='t'><inscription><text>2</text></inscription><arctype><text>inhibitor</text></arctype></arc>",
        "<inhibitorArc source='p' target='t' weight='2'/>",
    ];
    for arc in arcs {
        assert_same(
            "a.pnml",
            &pnml(&format!("<place id='p'/><transition id='t'/>{arc}")),
            "place p\ntransition t: !2*p ->",
        );
    }
}

#[test]
fn pipe_has_rates_weights_and_unused_colours() {
    let text = pnml(
        "<definition name='fast' expression='2.5'/>
         <place id='p'><initialMarking><value>Default,0,Red,3</value></initialMarking><capacity><value>0</value></capacity></place>
         <transition id='a'><rate><value>fast</value></rate><timed><value>true</value></timed></transition>
         <transition id='b'><rate><value>3.0</value></rate><timed><value>false</value></timed><priority><value>2</value></priority></transition>
         <arc source='p' target='b'><inscription><value>Red,1,Default,0</value></inscription><type value='normal'/></arc>",
    );
    assert_same(
        "a.xml",
        &text,
        "place p = 3\ntransition a: -> rate 2.5\ntransition b: p -> weight 3 priority 2",
    );
}

#[test]
fn prom_and_pm4py_mean_different_things_by_one_block() {
    let transition = |id: &str, kind: &str, parameters: &str| {
        format!(
            "<transition id='{id}'><toolspecific tool='StochasticPetriNet'><property key='weight'>0.5</property>
             <property key='distributionType'>{kind}</property><property key='distributionParameters'>{parameters}</property>
             </toolspecific></transition>"
        )
    };
    let nodes = transition("a", "UNIFORM", "2;3") + &transition("b", "EXPONENTIAL", "4");
    let ours = |a: &str, b: &str| {
        format!("transition a: -> {a} weight 0.5\ntransition b: -> {b} weight 0.5")
    };
    assert_same(
        "a.pnml",
        &pnml(&nodes),
        &ours("after uniform(2, 5)", "rate 4"),
    );
    let unit = "<toolspecific tool='StochasticPetriNet'><property key='timeUnit'>minutes</property></toolspecific>";
    assert_same(
        "a.pnml",
        &pnml(&(nodes + unit)),
        &ours("after uniform(120, 180)", "after exponential(240)"),
    );
}

#[test]
fn a_woped_subprocess_replaces_its_transition() {
    let text = pnml(
        "<place id='in'><initialMarking><text>1</text></initialMarking></place><place id='out'/>
         <transition id='sub'><toolspecific tool='WoPeD'><subprocess>true</subprocess></toolspecific></transition>
         <arc id='a1' source='in' target='sub'/><arc id='a2' source='sub' target='out'/>
         <page id='sub'><net><place id='out'/><place id='in'/>
           <transition id='work'><toolspecific tool='WoPeD'><time>2</time><timeUnit>1</timeUnit></toolspecific></transition>
           <arc id='a1' source='in' target='work'/>
           <arc id='a2' source='work' target='out'><toolspecific tool='WoPeD'><probability>0.25</probability></toolspecific></arc>
         </net></page>",
    );
    assert_same(
        "a.pnml",
        &text,
        "place in = 1, out\ntransition work: in -> out hold 2min weight 0.25",
    );
}

#[test]
fn tapaal_joins_its_active_components() {
    let text = "<pnml><constant name='k' value='2'/>
        <shared-place name='s' initialMarking='4' invariant='&lt; inf'/><shared-transition name='sync'/>
        <net active='true' id='A'><place id='s' name='s'/><place id='p' name='p' initialMarking='1'/>
          <transition id='sync' name='sync' distribution='exponential' rate='k'/>
          <arc source='p' target='sync' type='transport' inscription='[0,inf):1' weight='1'/>
          <arc source='sync' target='s' type='transport' inscription='[0,inf):1' weight='1'/></net>
        <net active='true' id='B'><place id='p' name='p' initialMarking='0'/><place id='s' name='s'/>
          <transition id='sync' name='sync'/><arc source='sync' target='p' type='normal' inscription='1' weight='k'/></net>
        <net active='false' id='C'><place id='p' name='p' invariant='&lt;= 3'/></net></pnml>";
    assert_same(
        "a.tapn",
        text,
        "place s = 4, A.p = 1, B.p\ntransition sync: A.p -> s, 2*B.p rate 2",
    );
}

#[test]
fn tina_declarations_add_up() {
    let text = "# comment\nnet {a b}\ntr t : label [1,5] p*2 q?3 -> {r \\}}\ntr t [5,w[ p q?-4K ->\n\
        pl p : x (1K) t -> u?1\npl p (2)\nnt n 1 {note}\ntr u [2,2]";
    let net = compile("a.net", text).net;
    let ours = "place p = 1002, q, \"r }\"\ntransition t: 3*p, ?3*q, !4000*q -> p, \"r }\" after 5\ntransition u: ?p -> after 2";
    let expected = draw(&compile("a.pn", &format!("net \"a b\"\n{ours}")).net);
    assert_eq!(
        draw(&net),
        expected
            .replace("after 5s", "[5s, 5s]")
            .replace("after 2s", "[2s, 2s]")
    );
}

#[test]
fn written_pnml_reads_back_as_the_same_net() {
    let ours = "net \"</net>\"\nparameter n = 2\nparameter pause = 1.5s\nuntil 1min\ninput c\noutput a, \"=\"\"&\"
        place \"=\"\"&\" = n at 2*3s capacity 6\nplace shut capacity 0
        transition a: 2*\"=\"\"&\", !shut -> \"=\"\"&\" after uniform(1, pause) hold pause priority -1 weight 0.5
        transition b: ?\"=\"\"&\" -> \"=\"\"&\" after 7s\ntransition c: -> shut";
    let tina = "tr a ]1,2] p -> p\ntr b [1,w[ p -> p\ntr c [0,0] q ->\npl p (1)\npr b > a";
    for (name, text) in [("a.pn", ours), ("a.net", tina)] {
        let original = compile(name, text);
        let written = write_pnml(&original.net);
        let copy = compile("a.pnml", &written);
        assert_eq!(write_pnml(&copy.net), written);
        assert_eq!(copy.trace(RUN, 30), original.trace(RUN, 30));
    }
    let net = compile("a.pn", ours).net;
    insta::assert_snapshot!(write_pnml(&net) + &draw(&net));
}
