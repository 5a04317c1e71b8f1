//! `.pn`, our own language.

use std::mem::discriminant;

use devsc_diagnostics::{Context, Diagnostic, FileId, Span, syntax_error};
use devsc_ir::{Name, Time};
use logos::Logos;
use rustc_hash::FxHashMap;

use super::{Node, Word, unknown};
use crate::DUPLICATE;
use crate::net::{ArcKind, Net, Place, Ports, Transition, TransitionId};
use crate::timing::{Delay, Law};

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all, clippy::unwrap_used)]
    grammar,
    "/pn.rs"
);

#[derive(Clone, Debug, PartialEq, Logos)]
#[logos(skip r"[^\S\n]+")]
#[logos(skip(r"(#|//)[^\n]*", allow_greedy = true))]
pub enum Token<'text> {
    /// A keyword, a name, a number or a time.
    #[regex(r"-?[\w.]+(-[\w.]+)*")]
    #[regex(r"[0-9]+(:[0-9]+){2,3}")]
    Word(&'text str),
    #[regex(r#""([^"\n]|"")+""#, |lexer| lexer.slice()[1..lexer.slice().len() - 1].replace("\"\"", "\""))]
    Quoted(String),
    #[regex(r"->|[,:=*?!()]")]
    Symbol(&'text str),
    #[token("\n")]
    EndOfLine,
    /// No rule of the grammar takes it.
    Stray,
}

pub enum Line {
    Net(Word),
    Parameter(Word, Word),
    /// Each name with its tokens.
    Places(Vec<(Word, Option<Word>)>, Vec<PlaceOption>),
    Transition {
        name: Word,
        arcs: Vec<(ArcKind, Multiple)>,
        options: Vec<TransitionOption>,
    },
    Inputs(Vec<Word>),
    Outputs(Vec<Word>),
    Until(Word),
}

/// `3 * item`, or just `item`.
pub struct Multiple {
    pub count: Option<Word>,
    pub item: Word,
}

pub enum PlaceOption {
    Capacity(Word),
    Stamps(Vec<Multiple>),
}

pub enum TransitionOption {
    After(Word),
    Drawn(Word, Vec<Word>),
    Rate(Word),
    Hold(Word),
    Priority(Word),
    Weight(Word),
}

type Outcome = Result<(), Diagnostic>;

pub fn read(context: &mut Context<'_>, file: FileId, text: &str, net: &mut Net) -> Option<()> {
    let tokens = Token::lexer(text).spanned().map(|(token, range)| {
        (
            range.start,
            token.unwrap_or(Token::Stray),
            text.ceil_char_boundary(range.end),
        )
    });
    let tokens = tokens.chain([(text.len(), Token::EndOfLine, text.len())]);
    let lines = grammar::FileParser::new().parse(file, text, tokens);
    let lines = context.accept(lines.map_err(|error| syntax_error(file, text, error)))?;

    let places = net
        .places
        .iter_enumerated()
        .map(|(id, it)| (it.name.clone(), Node::Place(id)));
    let transitions = net
        .transitions
        .iter_enumerated()
        .map(|(id, it)| (it.name.clone(), Node::Transition(id)));
    let nodes = transitions.chain(places).collect();
    let mut reader = Reader {
        context,
        net,
        nodes,
    };
    // A name may be used before the line that declares it.
    for pass in [
        Reader::setting,
        Reader::places,
        Reader::transition,
        Reader::ports,
    ] {
        for line in &lines {
            let outcome = pass(&mut reader, line);
            reader.context.accept(outcome);
        }
    }
    Some(())
}

struct Reader<'a, 'files> {
    context: &'a mut Context<'files>,
    net: &'a mut Net,
    nodes: FxHashMap<Name, Node>,
}

impl Reader<'_, '_> {
    fn setting(&mut self, line: &Line) -> Outcome {
        match line {
            Line::Net(name) => (self.net.name, self.net.span) = (name.text.clone(), name.span),
            Line::Parameter(name, value) => self.net.declare_parameter(name, value)?,
            Line::Until(time) if self.net.stop_time.is_some() => {
                return Err(given_twice("`until`", time.span));
            }
            Line::Until(time) => self.net.stop_time = Some(time.time()?),
            _ => {}
        }
        Ok(())
    }

    fn places(&mut self, line: &Line) -> Outcome {
        if let Line::Places(places, options) = line {
            for (name, tokens) in places {
                let outcome = self.place(name, tokens.as_ref(), options);
                self.context.accept(outcome);
            }
        }
        Ok(())
    }

    fn place(&mut self, name: &Word, tokens: Option<&Word>, options: &[PlaceOption]) -> Outcome {
        self.declare(name, Node::Place(self.net.places.next_idx()))?;
        let id = self
            .net
            .places
            .push(Place::new(name.text.clone(), name.span));
        if let Some(tokens) = tokens {
            self.net.places[id].tokens = self.net.read_count(tokens)?;
        }
        let place = &mut self.net.places[id];
        for option in options {
            match option {
                PlaceOption::Capacity(word) if place.capacity.is_some() => {
                    return Err(given_twice("the capacity", word.span));
                }
                PlaceOption::Capacity(word) => place.capacity = Some(word.count()?),
                PlaceOption::Stamps(stamps) => {
                    for stamp in stamps {
                        place.stamp(stamp.item.time()?, stamp.count()?, stamp.item.span)?;
                    }
                }
            }
        }
        Ok(())
    }

    fn transition(&mut self, line: &Line) -> Outcome {
        let Line::Transition {
            name,
            arcs,
            options,
        } = line
        else {
            return Ok(());
        };
        self.declare(name, Node::Transition(self.net.transitions.next_idx()))?;
        let id = self
            .net
            .transitions
            .push(Transition::new(name.text.clone(), name.span));
        for (kind, arc) in arcs {
            let outcome = self.arc(id, *kind, arc);
            self.context.accept(outcome);
        }
        for (position, option) in options.iter().enumerate() {
            if options[..position]
                .iter()
                .any(|earlier| earlier.rivals(option))
            {
                return Err(given_twice("this option", option.word().span));
            }
            self.option(id, option)?;
        }
        Ok(())
    }

    fn arc(&mut self, transition: TransitionId, kind: ArcKind, arc: &Multiple) -> Outcome {
        let Some(&Node::Place(place)) = self.nodes.get(&arc.item.text) else {
            let known = self.net.places.iter().map(|place| &place.name);
            return Err(unknown("place", &arc.item).suggest(&arc.item.text, known));
        };
        self.net.transitions[transition].connect(place, kind, arc.count()?, arc.item.span)
    }

    fn option(&mut self, id: TransitionId, option: &TransitionOption) -> Outcome {
        let net = &mut *self.net;
        match option {
            TransitionOption::After(time) => {
                net.transitions[id].delay = Delay::Fixed(net.read_time(time)?)
            }
            TransitionOption::Drawn(law, arguments) => {
                net.transitions[id].delay = net.read_draw(law, arguments, Time::ZERO)?
            }
            TransitionOption::Rate(rate) => {
                let arguments = vec![net.read_number(rate)?];
                net.transitions[id].delay = Delay::Drawn {
                    law: Law::Rate,
                    arguments,
                    offset: Time::ZERO,
                };
            }
            TransitionOption::Hold(time) => net.transitions[id].hold = net.read_time(time)?,
            TransitionOption::Priority(level) => net.transitions[id].priority = level.integer()?,
            TransitionOption::Weight(weight) => {
                net.transitions[id].weight = net.read_number(weight)?
            }
        }
        Ok(())
    }

    fn ports(&mut self, line: &Line) -> Outcome {
        let (names, expose): (_, fn(&mut Ports)) = match line {
            Line::Inputs(names) => (names, |ports| ports.is_input = true),
            Line::Outputs(names) => (names, |ports| ports.is_output = true),
            _ => return Ok(()),
        };
        for name in names {
            match self.nodes.get(&name.text) {
                Some(&Node::Place(id)) => expose(&mut self.net.places[id].ports),
                Some(&Node::Transition(id)) => expose(&mut self.net.transitions[id].ports),
                None => self.context.report(
                    unknown("place or transition", name).suggest(&name.text, self.nodes.keys()),
                ),
            }
        }
        Ok(())
    }

    fn declare(&mut self, name: &Word, node: Node) -> Outcome {
        let first = match *self.nodes.entry(name.text.clone()).or_insert(node) {
            known if known == node => return Ok(()),
            Node::Place(id) => self.net.places[id].span,
            Node::Transition(id) => self.net.transitions[id].span,
        };
        let problem = Diagnostic::error(
            DUPLICATE,
            name.span,
            format!("`{}` is declared twice", name.text),
        );
        Err(problem.also(first, "first here"))
    }
}

impl Multiple {
    fn count(&self) -> Result<i64, Diagnostic> {
        self.count.as_ref().map_or(Ok(1), Word::count)
    }
}

impl TransitionOption {
    fn word(&self) -> &Word {
        use TransitionOption::*;
        let (After(word)
        | Drawn(word, _)
        | Rate(word)
        | Hold(word)
        | Priority(word)
        | Weight(word)) = self;
        word
    }

    /// Whether both set the same thing.
    fn rivals(&self, other: &TransitionOption) -> bool {
        let is_delay =
            |option: &Self| matches!(option, Self::After(_) | Self::Drawn(..) | Self::Rate(_));
        discriminant(self) == discriminant(other) || (is_delay(self) && is_delay(other))
    }
}

fn given_twice(what: &str, span: Span) -> Diagnostic {
    Diagnostic::error(DUPLICATE, span, format!("{what} is given twice"))
}
