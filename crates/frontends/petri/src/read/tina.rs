//! Tina's `.net`. A node exists once it is named, and declarations of one node add up.

use devsc_diagnostics::{Context, Diagnostic, FileId, Span, syntax_error};
use devsc_ir::{Name, Time};
use logos::Logos;
use rustc_hash::FxHashMap;

use super::{Word, unsupported};
use crate::net::{ArcKind, Net, Place, PlaceId, Transition, TransitionId, sum};
use crate::timing::{Amount, Delay, Interval};
use crate::{INVALID, PRIORITIES};

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all, clippy::unwrap_used)]
    grammar,
    "/tina.rs"
);

#[derive(Clone, Debug, PartialEq, Logos)]
#[logos(skip r"\s+")]
#[logos(skip(r"#[^\n]*", allow_greedy = true))]
pub enum Token<'text> {
    #[regex(r"[\w'.]+", |lexer| lexer.slice().to_owned())]
    #[regex(r"\{([^}\\]|\\(.|\n))+\}", |lexer| unescape(lexer.slice()))]
    Name(String),
    #[regex(r"->|[-,:*?!()\[\]<>]|lb|net|nt|pl|pr|tr", priority = 10)]
    Symbol(&'text str),
    /// No rule of the grammar takes it.
    Stray,
}

/// `inputs` lead from places to transitions, and `outputs` from transitions to places.
pub enum Declaration {
    Net(Word),
    Transition {
        name: Word,
        bounds: Option<Bounds>,
        inputs: Vec<Arc>,
        outputs: Vec<Arc>,
    },
    Place {
        name: Word,
        tokens: Option<Word>,
        inputs: Vec<Arc>,
        outputs: Vec<Arc>,
    },
    Priority {
        higher: Vec<Word>,
        lower: Vec<Word>,
    },
}

pub struct Arc {
    pub node: Word,
    pub kind: ArcKind,
    pub weight: Option<Word>,
}

pub struct Bounds {
    pub earliest: Word,
    pub latest: Word,
    pub is_open: [bool; 2],
}

pub fn stopwatch(span: Span) -> Diagnostic {
    unsupported("stopwatch arcs", span)
}

fn unescape(braced: &str) -> String {
    let mut characters = braced[1..braced.len() - 1].chars();
    std::iter::from_fn(|| {
        characters.next().and_then(|it| {
            if it == '\\' {
                characters.next()
            } else {
                Some(it)
            }
        })
    })
    .collect()
}

pub fn read(context: &mut Context<'_>, file: FileId, text: &str, net: &mut Net) -> Option<()> {
    let tokens = Token::lexer(text).spanned();
    let tokens = tokens.map(|(token, range)| {
        (
            range.start,
            token.unwrap_or(Token::Stray),
            text.ceil_char_boundary(range.end),
        )
    });
    let declarations = grammar::FileParser::new().parse(file, tokens);
    let declarations =
        context.accept(declarations.map_err(|error| syntax_error(file, text, error)))?;

    let mut reader = Reader {
        net,
        places: FxHashMap::default(),
        transitions: FxHashMap::default(),
    };
    let mut pairs = 0;
    for declaration in &declarations {
        if let Declaration::Priority { higher, lower } = declaration {
            pairs += (higher.len() * lower.len()) as u64;
            context.within(PRIORITIES, pairs, lower.first()?.span)?;
        }
        context.accept(reader.declaration(declaration));
    }
    Some(())
}

struct Reader<'a> {
    net: &'a mut Net,
    places: FxHashMap<Name, PlaceId>,
    transitions: FxHashMap<Name, TransitionId>,
}

impl Reader<'_> {
    fn declaration(&mut self, declaration: &Declaration) -> Result<(), Diagnostic> {
        match declaration {
            Declaration::Net(name) => {
                (self.net.name, self.net.span) = (name.text.clone(), name.span)
            }
            Declaration::Transition {
                name,
                bounds,
                inputs,
                outputs,
            } => {
                let id = self.transition(name);
                if let (Some(bounds), Delay::Within(interval)) =
                    (bounds, &mut self.net.transitions[id].delay)
                {
                    *interval = interval.meet(bounds.interval()?);
                }
                self.arcs(inputs, outputs, |reader, place| (reader.place(place), id))?;
            }
            Declaration::Place {
                name,
                tokens,
                inputs,
                outputs,
            } => {
                let id = self.place(name);
                if let Some(tokens) = tokens {
                    let total = sum(
                        self.net.tokens_in(&self.net.places[id]),
                        count(tokens)?,
                        tokens.span,
                    )?;
                    self.net.places[id].tokens = Amount::count(total);
                }
                self.arcs(inputs, outputs, |reader, transition| {
                    (id, reader.transition(transition))
                })?;
            }
            Declaration::Priority { higher, lower } => {
                let higher: Vec<TransitionId> =
                    higher.iter().map(|name| self.transition(name)).collect();
                for name in lower {
                    let id = self.transition(name);
                    self.net.transitions[id].yields_to.extend(&higher);
                }
            }
        }
        Ok(())
    }

    fn arcs(
        &mut self,
        inputs: &[Arc],
        outputs: &[Arc],
        ends: impl Fn(&mut Self, &Word) -> (PlaceId, TransitionId),
    ) -> Result<(), Diagnostic> {
        if let Some(arc) = outputs.iter().find(|arc| arc.kind != ArcKind::Take) {
            return Err(Diagnostic::error(
                INVALID,
                arc.node.span,
                "an arc into a place cannot test or inhibit",
            ));
        }
        let inputs = inputs.iter().map(|arc| (arc, arc.kind));
        for (arc, kind) in inputs.chain(outputs.iter().map(|arc| (arc, ArcKind::Give))) {
            let (place, transition) = ends(self, &arc.node);
            let weight = arc.weight.as_ref().map_or(Ok(1), count)?;
            self.net.transitions[transition].connect(place, kind, weight, arc.node.span)?;
        }
        Ok(())
    }

    fn place(&mut self, name: &Word) -> PlaceId {
        let add = || {
            self.net
                .places
                .push(Place::new(name.text.clone(), name.span))
        };
        *self.places.entry(name.text.clone()).or_insert_with(add)
    }

    fn transition(&mut self, name: &Word) -> TransitionId {
        let new = || Transition {
            delay: Delay::ANY_TIME,
            ..Transition::new(name.text.clone(), name.span)
        };
        *self
            .transitions
            .entry(name.text.clone())
            .or_insert_with(|| self.net.transitions.push(new()))
    }
}

impl Bounds {
    /// A unit of Tina's time is a second.
    fn interval(&self) -> Result<Interval, Diagnostic> {
        let time = |word: &Word| word.number().and_then(|_| word.time());
        let is_endless = self.latest.text == "w";
        Ok(Interval {
            earliest: time(&self.earliest)?,
            latest: if is_endless {
                Time::INFINITY
            } else {
                time(&self.latest)?
            },
            is_open: [self.is_open[0], self.is_open[1] || is_endless],
        })
    }
}

fn count(word: &Word) -> Result<i64, Diagnostic> {
    let suffixes = [('K', 1_000), ('M', 1_000_000), ('G', 1_000_000_000)];
    let scaled = suffixes
        .into_iter()
        .find_map(|(suffix, factor)| Some((word.text.strip_suffix(suffix)?, factor)));
    let (digits, factor) = scaled.unwrap_or((&word.text, 1));
    let count = digits
        .parse::<i64>()
        .ok()
        .filter(|count| *count >= 0)
        .and_then(|count| count.checked_mul(factor));
    count.ok_or_else(|| word.is_not("a count of tokens"))
}
