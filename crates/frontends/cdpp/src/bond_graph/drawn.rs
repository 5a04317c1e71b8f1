//! Reading a section as the bond graph that its components and links draw.

use devsc_ir::{
    Expr, Model, ModelId, ModelKind, Name, Occasion, Parameter, PartId, PartQuantity, Receiver,
    Sender, Signal, Type, Value,
};
use devsc_qbg::{BondPort, Built, Diagram, MODULATION, Symbol};
use devsc_rules::Word;
use devsc_rules::written::read_value;
use rustc_hash::FxHashMap;

use crate::container::Section;
use crate::link::Ports;
use crate::reader::{Reader, split_at_sign};
use crate::side_file::Shell;
use crate::{BAD_LINK, BAD_VALUE, MISSING_KEY, UNKNOWN_CLASS};

/// A bond of a component, by its number.
type Socket = (PartId, u32);

struct Drawing {
    diagram: Diagram,
    model: Model,
    /// By their names in lower case.
    components: FxHashMap<Name, PartId>,
    /// What is at the other end of each bond, and whether the bond comes from there.
    partners: FxHashMap<Socket, (Socket, bool)>,
}

/// One end of a link: a port of a component, or of the model itself.
#[derive(Clone, Copy)]
struct End<'w> {
    component: Option<PartId>,
    port: &'w str,
    word: &'w Word,
}

impl<'a> Reader<'a, '_> {
    /// The causality in the names of the classes is not binding: it is assigned afresh.
    pub(super) fn drawn_bond_graph(
        &mut self,
        section: &'a Section,
        shell: Option<&Shell>,
    ) -> Option<ModelId> {
        let errors = self.context.diagnostics.error_count();
        let empty = ModelKind::Network(Box::default());
        let mut drawing = Drawing {
            diagram: Diagram::new(self.context)?,
            model: match shell {
                Some(shell) => shell.wrap(self.module, empty),
                None => Model::new(section.header.text.clone(), empty, section.header.span),
            },
            components: FxHashMap::default(),
            partners: FxHashMap::default(),
        };
        for entry in section.values("components") {
            self.element(&mut drawing, entry, shell.is_none());
        }
        let is_sound =
            |reader: &Self| (reader.context.diagnostics.error_count() == errors).then_some(());
        is_sound(self)?;
        let mut signals = Vec::new();
        for link in self.pairs(section.values("link"), "link") {
            if let [Some(from), Some(to)] =
                link.each_ref().map(|word| self.drawn_end(&drawing, word))
            {
                signals.extend(self.bond_or_signal(&mut drawing, from, to));
            }
        }
        is_sound(self)?;
        let mut built = drawing.diagram.finish(self.context)?;
        let ports = Ports::declare(section, &mut drawing.model, &Type::Real);
        for link in signals {
            self.signal(&mut built, &ports, link);
        }
        is_sound(self)?;
        drawing.model.kind = ModelKind::Network(Box::new(built.network));
        Some(self.module.add_model(drawing.model))
    }

    fn element(&mut self, drawing: &mut Drawing, entry: &Word, is_settable: bool) -> Option<()> {
        let (name, class) = split_at_sign(&entry.text);
        let class = class.unwrap_or_default();
        let Some(symbol) = Symbol::of_class(class) else {
            let problem = entry.error(
                UNKNOWN_CLASS,
                format!("`{}` is not an element of a bond graph", entry.text),
            );
            return self.fail(
                problem
                    .note("a bond graph has a coupled model to itself, and meets other models through its ports")
                    .suggest(class, Symbol::CLASSES.map(|(known, _)| known)),
            );
        };
        let signal = class.split_once('_').map(|(_, signal)| signal);
        let is_modulated = signal.is_some_and(|signal| signal.eq_ignore_ascii_case("Signal"));
        let section = self.document.section(name);
        let mut arguments = Vec::new();
        for parameter in drawing.diagram.parameters(symbol) {
            let words = section.map_or(&[][..], |section| section.values(&parameter.name));
            let value = match (&parameter.ty, words.first()) {
                (Type::Enum(_), written) => {
                    if let Some(word) = written.filter(|word| !word.is(signal.unwrap_or_default()))
                    {
                        return self.fail(
                            word.error(BAD_VALUE, format!("this is not the signal of `{class}`")),
                        );
                    }
                    let value = signal.and_then(|signal| read_value(signal, &parameter.ty));
                    value.map(|value| Expr::constant(value, parameter.ty.clone()))
                }
                (_, None) if parameter.default.is_some() => None,
                (_, None) => {
                    let key = &parameter.name;
                    let problem =
                        entry.error(MISSING_KEY, format!("`{name}` needs a value for `{key}`"));
                    return self.fail(
                        problem.help(format!("write `{key} : VALUE` in a section `[{name}]`")),
                    );
                }
                (Type::Real, Some(_)) => {
                    let word = self.optional(section?, &parameter.name)?;
                    let value = Expr::real(self.attribute(word, &parameter)?).at(word.span);
                    let path = format!("{name}.{}", parameter.name);
                    Some(if is_settable {
                        drawing.model.add_parameter(path, value)
                    } else {
                        value
                    })
                }
                (ty, Some(_)) => {
                    let numbers = words
                        .iter()
                        .map(|word| self.attribute(word, &parameter).map(Value::Real));
                    Some(Expr::constant(
                        Value::composite(numbers.collect::<Option<Vec<_>>>()?),
                        ty.clone(),
                    ))
                }
            };
            arguments.extend(value.map(|value| (parameter.name, value)));
        }
        let id = drawing
            .diagram
            .add(name.into(), symbol, arguments, entry.span);
        if is_modulated {
            drawing.diagram.modulate(id);
        }
        drawing
            .components
            .insert(name.to_ascii_lowercase().into(), id);
        Some(())
    }

    fn attribute(&mut self, word: &Word, parameter: &Parameter) -> Option<f64> {
        let number = word
            .text
            .parse()
            .ok()
            .filter(|number: &f64| !number.is_nan());
        number.or_else(|| {
            self.fail(word.error(BAD_VALUE, format!("`{}` takes a number", parameter.name)))
        })
    }

    fn drawn_end<'w>(&mut self, drawing: &Drawing, word: &'w Word) -> Option<End<'w>> {
        let (port, owner) = split_at_sign(&word.text);
        let component = owner.and_then(|owner| {
            drawing
                .components
                .get(owner.to_ascii_lowercase().as_str())
                .copied()
        });
        if let (Some(owner), None) = (owner, component) {
            let problem = word.error(
                BAD_LINK,
                format!("this bond graph has no component `{owner}`"),
            );
            return self.fail(problem.suggest(owner, drawing.components.keys()));
        }
        Some(End {
            component,
            port,
            word,
        })
    }

    /// Adds the bond that a link is half of. Any other link is given back.
    fn bond_or_signal<'w>(
        &mut self,
        drawing: &mut Drawing,
        from: End<'w>,
        to: End<'w>,
    ) -> Option<[End<'w>; 2]> {
        let half = |end: End<'_>| Some((end.component?, end.port.parse::<BondPort>().ok()?));
        let (Some((source, out)), Some((target, into))) = (half(from), half(to)) else {
            return Some([from, to]);
        };
        if out.is_effort != into.is_effort || out.is_inward == into.is_inward {
            let message = format!(
                "`{}` and `{}` are not the two ends of one bond",
                from.port, to.port
            );
            let note = "a link joins two efforts or two flows; the bond leaves at the `n` port and enters at the `p` port";
            return self.fail(to.word.error(BAD_LINK, message).note(note));
        }
        let (mut tail, mut head) = ((source, out.number), (target, into.number));
        if out.is_inward {
            std::mem::swap(&mut tail, &mut head);
        }
        let before = [
            drawing.partners.insert(tail, (head, false)),
            drawing.partners.insert(head, (tail, true)),
        ];
        match before {
            [None, None] => drawing.diagram.bond(tail.0, head.0),
            same if same == [Some((head, false)), Some((tail, true))] => {}
            _ => self.fail(to.word.error(
                BAD_LINK,
                "an earlier link puts another bond on one of these ports",
            ))?,
        }
        None
    }

    fn signal(&mut self, built: &mut Built, ports: &Ports, [from, to]: [End<'_>; 2]) -> Option<()> {
        let own = |end: End<'_>| end.port.to_ascii_lowercase();
        match (from.component, to.component) {
            (Some(source), Some(target)) => {
                let (source, target) = (
                    self.shown(built, source, from)?,
                    self.modulation(built, target, to)?,
                );
                built.network.signals.push(Signal {
                    from: source,
                    to: target,
                    span: to.word.span,
                });
            }
            (None, Some(target)) => {
                let port = ports.inputs.get(own(from).as_str()).copied();
                let port =
                    port.or_else(|| self.unknown_port(from.word, "this bond graph", ports))?;
                let target = self.modulation(built, target, to)?;
                built.network.receivers.push(Receiver { port, target });
            }
            (Some(source), None) => {
                let port = ports.outputs.get(own(to).as_str()).copied();
                let port = port.or_else(|| self.unknown_port(to.word, "this bond graph", ports))?;
                let source = self.shown(built, source, from)?;
                built.network.senders.push(Sender {
                    port,
                    source,
                    occasion: Occasion::Change,
                });
            }
            (None, None) => self.fail(
                to.word
                    .error(BAD_LINK, "a link of a bond graph must touch a component"),
            )?,
        }
        Some(())
    }

    /// The variable on a port that a signal starts from.
    fn shown(&mut self, built: &Built, part: PartId, end: End<'_>) -> Option<PartQuantity> {
        let found = match end.port.parse::<BondPort>() {
            Ok(port) => built.power_variable(part, port.is_effort, port.is_inward),
            Err(()) => built.quantity(part, &end.port.to_ascii_lowercase()),
        };
        found.or_else(|| {
            let note = "an element shows the effort and the flow of its bond, and a junction the one that its bonds share";
            self.fail(end.word.error(BAD_LINK, format!("`{}` cannot be read", end.word.text)).note(note))
        })
    }

    fn modulation(&mut self, built: &Built, part: PartId, end: End<'_>) -> Option<PartQuantity> {
        let is_input =
            |id: &PartQuantity| built.network.quantity(*id).is_some_and(|it| it.is_input);
        let found = built
            .quantity(part, &end.port.to_ascii_lowercase())
            .filter(is_input);
        found.or_else(|| {
            let note = format!("bonds have ports such as `e1p` and `f2n`, and a `_Signal` source has `{MODULATION}`");
            self.fail(end.word.error(BAD_LINK, format!("`{}` takes no signal", end.word.text)).note(note))
        })
    }
}
