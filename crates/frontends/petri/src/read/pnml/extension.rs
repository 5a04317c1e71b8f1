//! Our own `toolspecific` blocks, which keep what standard PNML cannot say.

use devsc_diagnostics::Diagnostic;
use devsc_ir::Time;
use devsc_xml::Element;

use super::labels::{attribute, text, tool};
use crate::net::{Net, Place, Ports, Transition};
use crate::read::{Word, unsupported};
use crate::timing::Delay;
use crate::write::TOOL;

type Outcome = Result<(), Diagnostic>;

fn entries(element: Element<'_>) -> impl Iterator<Item = Element<'_>> {
    tool(element, TOOL).into_iter().flat_map(Element::children)
}

fn required(element: Element<'_>, name: &str) -> Result<Word, Diagnostic> {
    Ok(Word::new(element.required_attribute(name)?, element.span()))
}

pub fn net(element: Element<'_>, net: &mut Net) -> Outcome {
    for entry in entries(element) {
        match entry.name() {
            "parameter" => net.declare_parameter(&required(entry, "name")?, &text(entry))?,
            "until" => net.stop_time = Some(text(entry).time()?),
            _ => return Err(unknown_entry(entry)),
        }
    }
    Ok(())
}

pub fn place(element: Element<'_>, place: &mut Place, net: &mut Net) -> Outcome {
    for entry in entries(element) {
        match entry.name() {
            "tokens" => place.tokens = net.read_count(&text(entry))?,
            "capacity" => place.capacity = Some(text(entry).count()?),
            "stamp" => place.stamp(
                required(entry, "time")?.time()?,
                text(entry).count()?,
                entry.span(),
            )?,
            _ => port(entry, &mut place.ports)?,
        }
    }
    Ok(())
}

pub fn transition(element: Element<'_>, transition: &mut Transition, net: &Net) -> Outcome {
    for entry in entries(element) {
        match entry.name() {
            "after" => transition.delay = Delay::Fixed(net.read_time(&text(entry))?),
            "draw" => {
                let arguments: Vec<Word> = entry.children().map(text).collect();
                let offset = attribute(entry, "offset");
                let offset = offset.map_or(Ok(Time::ZERO), |word| {
                    word.text.parse().map_err(|_| word.is_not("a time"))
                })?;
                transition.delay = net.read_draw(&required(entry, "law")?, &arguments, offset)?;
            }
            "hold" => transition.hold = net.read_time(&text(entry))?,
            "priority" => transition.priority = text(entry).integer()?,
            "weight" => transition.weight = net.read_number(&text(entry))?,
            // These wait until all transitions are known.
            "yields" => {}
            _ => port(entry, &mut transition.ports)?,
        }
    }
    Ok(())
}

pub fn superiors(element: Element<'_>) -> impl Iterator<Item = Element<'_>> {
    entries(element).filter(|entry| entry.name() == "yields")
}

fn port(entry: Element<'_>, ports: &mut Ports) -> Outcome {
    match entry.name() {
        "input" => ports.is_input = true,
        "output" => ports.is_output = true,
        _ => return Err(unknown_entry(entry)),
    }
    Ok(())
}

fn unknown_entry(entry: Element<'_>) -> Diagnostic {
    unsupported(
        format_args!("`<{}>` elements in this block", entry.name()),
        entry.span(),
    )
}
