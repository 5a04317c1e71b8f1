//! PNML of 2009. Intervals and kinds of arcs are spelled as Tina spells them, and all else that the
//! standard lacks goes into a block of our own, so that the file reads back as the same net.

use devsc_ir::Time;
use devsc_xml::escape;

use crate::net::{ArcKind, Net, Place, Ports, Transition};
use crate::timing::{Amount, Delay, Interval, show};

pub const TOOL: &str = "devsc";

pub fn write_pnml(net: &Net) -> String {
    let parameters = net.parameters.iter();
    let mut settings: Vec<String> = parameters
        .map(|it| {
            format!(
                r#"<parameter name="{}">{}</parameter>"#,
                escape(&it.name),
                show(&it.value)
            )
        })
        .collect();
    settings.extend(net.stop_time.map(|time| entry("until", time)));

    let mut page = Vec::new();
    for (id, place) in net.places.iter_enumerated() {
        page.extend(nest(
            "place",
            &format!(r#"id="p{}""#, id.index()),
            place_lines(net, place),
        ));
    }
    let has_intervals = net
        .transitions
        .iter()
        .any(|it| matches!(it.delay, Delay::Within(_)));
    for (id, transition) in net.transitions.iter_enumerated() {
        let lines = transition_lines(net, transition, has_intervals);
        page.extend(nest(
            "transition",
            &format!(r#"id="t{}""#, id.index()),
            lines,
        ));
    }
    page.extend(arcs(net));

    let contents = [
        vec![label("name", &net.name)],
        block(settings),
        nest("page", r#"id="page""#, page),
    ];
    let net = nest(
        "net",
        r#"id="net" type="http://www.pnml.org/version-2009/grammar/ptnet""#,
        contents.concat(),
    );
    let root = nest(
        "pnml",
        r#"xmlns="http://www.pnml.org/version-2009/grammar/pnml""#,
        net,
    );
    format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n{}\n",
        root.join("\n")
    )
}

/// Other tools see the time-stamped tokens as plain ones.
fn place_lines(net: &Net, place: &Place) -> Vec<String> {
    let mut lines = vec![label("name", &place.name)];
    lines.extend(
        Some(net.tokens_in(place))
            .filter(|tokens| *tokens > 0)
            .map(|it| label("initialMarking", it)),
    );
    let mut own = ports(place.ports);
    match place.capacity {
        // In the common spelling, 0 means no limit.
        Some(0) => own.push(entry("capacity", 0)),
        capacity => lines.extend(capacity.map(|capacity| label("capacity", capacity))),
    }
    if matches!(place.tokens, Amount::Parameter(_)) || !place.stamps.is_empty() {
        own.push(entry("tokens", place.tokens.show(net)));
    }
    own.extend(
        place
            .stamps
            .iter()
            .map(|(time, count)| format!(r#"<stamp time="{time}">{count}</stamp>"#)),
    );
    [lines, block(own)].concat()
}

fn transition_lines(net: &Net, transition: &Transition, has_intervals: bool) -> Vec<String> {
    let (mut lines, mut own) = (
        vec![label("name", &transition.name)],
        ports(transition.ports),
    );
    match &transition.delay {
        // Beside intervals, a transition without a delay would be taken to have any.
        delay if *delay == Delay::IMMEDIATE && !has_intervals => {}
        Delay::Fixed(time) => own.push(entry("after", time.show(net))),
        Delay::Within(interval) => lines.push(delay(*interval)),
        Delay::Drawn {
            law,
            arguments,
            offset,
        } => {
            let arguments: String = arguments
                .iter()
                .map(|it| entry("argument", it.show(net)))
                .collect();
            let offset = if *offset == Time::ZERO {
                String::new()
            } else {
                format!(r#" offset="{offset}""#)
            };
            own.push(format!(r#"<draw law="{law}"{offset}>{arguments}</draw>"#));
        }
    }
    own.extend(
        (transition.hold != Amount::NO_TIME).then(|| entry("hold", transition.hold.show(net))),
    );
    own.extend((transition.priority != 0).then(|| entry("priority", transition.priority)));
    own.extend(
        (transition.weight != Amount::number(1.0))
            .then(|| entry("weight", transition.weight.show(net))),
    );
    own.extend(
        transition
            .yields_to
            .iter()
            .map(|higher| format!(r#"<yields to="t{}"/>"#, higher.index())),
    );
    [lines, block(own)].concat()
}

fn delay(interval: Interval) -> String {
    let closure = match interval.is_open {
        [false, false] => "closed",
        [false, true] => "closed-open",
        [true, false] => "open-closed",
        [true, true] => "open",
    };
    let ends = [interval.earliest, interval.latest].map(|end| match end.is_finite() {
        true => entry("cn", end.decimal_seconds()),
        false => entry("ci", "infty"),
    });
    let namespace = "http://www.w3.org/1998/Math/MathML";
    format!(
        r#"<delay><interval xmlns="{namespace}" closure="{closure}">{}</interval></delay>"#,
        ends.concat()
    )
}

fn arcs(net: &Net) -> Vec<String> {
    let mut lines = Vec::new();
    for (transition, links) in net.transitions.iter().map(|it| &it.links).enumerate() {
        for (place, (kind, weight)) in links
            .iter()
            .flat_map(|(place, link)| link.arcs().map(move |arc| (place, arc)))
        {
            let (place, transition) = (format!("p{}", place.index()), format!("t{transition}"));
            let (source, target) = if kind == ArcKind::Give {
                (transition, place)
            } else {
                (place, transition)
            };
            let inscription = if weight == 1 {
                String::new()
            } else {
                label("inscription", weight)
            };
            let kind = match kind {
                ArcKind::Test => r#"<type value="test"/>"#,
                ArcKind::Inhibit => r#"<type value="inhibitor"/>"#,
                ArcKind::Take | ArcKind::Give => "",
            };
            let id = lines.len();
            lines.push(format!(
                r#"<arc id="a{id}" source="{source}" target="{target}">{inscription}{kind}</arc>"#
            ));
        }
    }
    lines
}

fn ports(ports: Ports) -> Vec<String> {
    let marks = [(ports.is_input, "<input/>"), (ports.is_output, "<output/>")];
    marks
        .into_iter()
        .filter(|(is_port, _)| *is_port)
        .map(|(_, mark)| mark.to_owned())
        .collect()
}

fn block(entries: Vec<String>) -> Vec<String> {
    if entries.is_empty() {
        return entries;
    }
    nest(
        "toolspecific",
        &format!(r#"tool="{TOOL}" version="1""#),
        entries,
    )
}

fn nest(name: &str, attributes: &str, inner: Vec<String>) -> Vec<String> {
    let indented = inner.into_iter().map(|line| format!("  {line}"));
    [format!("<{name} {attributes}>")]
        .into_iter()
        .chain(indented)
        .chain([format!("</{name}>")])
        .collect()
}

fn label(name: &str, value: impl ToString) -> String {
    format!("<{name}>{}</{name}>", entry("text", value))
}

fn entry(name: &str, value: impl ToString) -> String {
    format!("<{name}>{}</{name}>", escape(&value.to_string()))
}
