//! The values of the library's parameters.

use devsc_ir::{Expr, Time, Type};

use super::plain::PlainPlace;
use super::{Lowering, amount};
use crate::net::{PlaceId, Transition};
use crate::timing::{Delay, Law};

/// In an interval without an end, the wait past its start is exponential with this mean in seconds.
const OPEN_ENDED_MEAN: f64 = 1.0;

pub fn list(element: Type, parts: impl IntoIterator<Item = Expr>) -> Expr {
    Expr::composite(parts.into_iter().collect(), Type::list(element))
}

pub fn array(element: Type, parts: impl IntoIterator<Item = Expr>) -> Expr {
    let parts: Vec<Expr> = parts.into_iter().collect();
    let ty = Type::array(element, parts.len() as u32);
    Expr::composite(parts, ty)
}

pub fn number(index: usize) -> Expr {
    Expr::int(index as i64)
}

/// A fixed time, and the law of what is added to it.
pub struct Wait {
    pub fixed: Expr,
    pub draw: Option<(Law, Vec<Expr>)>,
}

impl Lowering<'_> {
    pub(super) fn wait(&self, transition: &Transition) -> Wait {
        let net = self.plain.net;
        let (fixed, draw) = match &transition.delay {
            _ if self.plain.is_untimed => (Expr::time(Time::ZERO), None),
            Delay::Fixed(time) => (amount(net, time, Type::Time), None),
            Delay::Within(interval) => {
                let draw = match interval.latest - interval.earliest {
                    Time::ZERO => None,
                    Time::INFINITY => Some((Law::Exponential, vec![Expr::real(OPEN_ENDED_MEAN)])),
                    width => Some((
                        Law::Uniform,
                        vec![Expr::real(0.0), Expr::real(width.seconds())],
                    )),
                };
                (Expr::time(interval.earliest), draw)
            }
            Delay::Drawn {
                law,
                arguments,
                offset,
            } => {
                let arguments = arguments
                    .iter()
                    .map(|argument| amount(net, argument, Type::Real));
                (Expr::time(*offset), Some((*law, arguments.collect())))
            }
        };
        Wait { fixed, draw }
    }

    /// The arguments for `choice.devs`.
    pub(super) fn choices(&self) -> Vec<(&'static str, Expr)> {
        let timings = self
            .plain
            .net
            .transitions
            .iter()
            .map(|transition| self.timing(transition));
        let superiors = (self.plain.superiors.iter())
            .map(|all| list(Type::Int, all.iter().map(|id| number(id.index()))));
        let pace = if self.plain.is_untimed {
            Time::SECOND
        } else {
            Time::ZERO
        };
        vec![
            ("timings", array(self.library.ty("Timing"), timings)),
            ("superiors", list(Type::list(Type::Int), superiors)),
            ("pace", Expr::time(pace)),
        ]
    }

    fn timing(&self, transition: &Transition) -> Expr {
        let Wait { fixed, draw } = self.wait(transition);
        let (law, mut arguments) = draw.map_or(("none".to_owned(), Vec::new()), |(law, it)| {
            (law.to_string(), it)
        });
        arguments.resize(3, Expr::real(0.0));
        let rank = [
            Expr::int(transition.priority),
            amount(self.plain.net, &transition.weight, Type::Real),
        ];
        let fields = [fixed, self.library.variant("Law", &law)]
            .into_iter()
            .chain(arguments)
            .chain(rank);
        Expr::composite(fields.collect(), self.library.ty("Timing"))
    }

    /// The time-stamped tokens of some places, in the order of their times.
    pub(super) fn stamps<'p>(
        &self,
        places: impl Iterator<Item = (PlaceId, &'p PlainPlace)>,
    ) -> Expr {
        let stamps = places.flat_map(|(id, place)| {
            place
                .stamps
                .iter()
                .map(move |&(due, count)| (due, id, count))
        });
        let mut stamps: Vec<(Time, PlaceId, i64)> = stamps.collect();
        stamps.sort_unstable();
        let ty = self.library.ty("Stamp");
        let stamp = |(due, place, count): (Time, PlaceId, i64)| {
            Expr::composite(
                vec![Expr::time(due), number(place.index()), Expr::int(count)],
                ty.clone(),
            )
        };
        list(ty.clone(), stamps.into_iter().map(stamp))
    }
}
