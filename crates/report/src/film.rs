//! Cell spaces over time, as frames that get sparser as a run gets longer.

/// The values in all frames together.
const ALL_VALUES: usize = 8_000_000;
const MOST_FRAMES: usize = 4000;
const FEWEST_FRAMES: usize = 4;
/// What a layer costs in each frame beside its values, counted in values.
const LAYER_COST: usize = 16;

#[derive(Default)]
pub struct Film {
    pub(crate) spaces: Vec<Space>,
    pub(crate) times: Vec<f64>,
    /// The least time between two frames. It is zero until the film is thinned.
    pub(crate) gap: f64,
    pub(crate) is_too_large: bool,
}

pub(crate) struct Space {
    pub name: String,
    /// The coordinates of the last cell.
    pub corner: Vec<u32>,
    pub layers: Vec<Layer>,
}

/// One number of each cell: a port, or an element of the tuples on a port.
pub(crate) struct Layer {
    pub port: String,
    pub element: usize,
    /// A frame ends at its last cell that has this layer. NaN is undefined.
    pub frames: Vec<Vec<f64>>,
}

/// A frame while it is taken.
pub struct Shot<'a> {
    film: &'a mut Film,
    /// The positions of the last space and cell that were shown.
    place: Option<(usize, usize)>,
    size: usize,
}

impl Film {
    /// Whether a frame at this time would be kept.
    pub fn wants(&self, time: f64) -> bool {
        self.times.last().is_none_or(|last| time >= last + self.gap)
    }

    /// Adds a frame, unless there is one for this time. `show` must go through the spaces in the
    /// same order each time, and through all cells of each with the last coordinate fastest.
    pub fn shoot(&mut self, time: f64, show: impl FnOnce(&mut Shot<'_>)) {
        if self.is_too_large || self.times.last() == Some(&time) {
            return;
        }
        self.times.push(time);
        self.layers().for_each(|it| it.frames.push(Vec::new()));
        let mut shot = Shot {
            film: self,
            place: None,
            size: 0,
        };
        show(&mut shot);
        let room = (ALL_VALUES / shot.size.max(1)).min(MOST_FRAMES);
        if room < FEWEST_FRAMES {
            *self = Film {
                is_too_large: true,
                ..Film::default()
            };
        } else if self.times.len() > room {
            self.thin(time / (room / 2) as f64);
        }
    }

    fn layers(&mut self) -> impl Iterator<Item = &mut Layer> {
        self.spaces.iter_mut().flat_map(|space| &mut space.layers)
    }

    /// The newest frame stays, since it may be the run's last.
    fn thin(&mut self, gap: f64) {
        self.gap = gap;
        let mut due = 0.0;
        let mut is_kept = Vec::new();
        for (position, &time) in self.times.iter().enumerate() {
            is_kept.push(time >= due || position + 1 == self.times.len());
            if time >= due {
                due = time + gap;
            }
        }
        keep(&mut self.times, &is_kept);
        self.layers().for_each(|it| keep(&mut it.frames, &is_kept));
    }
}

fn keep<Item>(items: &mut Vec<Item>, is_kept: &[bool]) {
    let mut verdicts = is_kept.iter();
    items.retain(|_| verdicts.next() == Some(&true));
}

impl Shot<'_> {
    pub fn cell(&mut self, space: &str, coordinates: &[u32], port: &str, tuple: &[f64]) {
        if self.size > ALL_VALUES / FEWEST_FRAMES {
            return;
        }
        let (space, cell) = self.move_to(space, coordinates);
        let frame_count = self.film.times.len();
        let layers = &mut self.film.spaces[space].layers;
        for (element, &value) in tuple.iter().enumerate() {
            let known = (layers.iter()).position(|it| it.element == element && it.port == port);
            let layer = known.unwrap_or_else(|| {
                layers.push(Layer {
                    port: port.to_owned(),
                    element,
                    frames: vec![Vec::new(); frame_count],
                });
                layers.len() - 1
            });
            let frame = &mut layers[layer].frames[frame_count - 1];
            if frame.is_empty() {
                self.size += LAYER_COST;
            }
            self.size += (cell + 1).saturating_sub(frame.len());
            frame.resize(cell, f64::NAN);
            frame.push(value);
        }
    }

    /// Two spaces can share a name. Then the coordinates start again.
    fn move_to(&mut self, name: &str, coordinates: &[u32]) -> (usize, usize) {
        let spaces = &mut self.film.spaces;
        let (space, cell) = match self.place {
            None => (0, 0),
            Some((space, _)) if spaces[space].name != name => (space + 1, 0),
            Some((space, cell)) => match coordinates.cmp(&spaces[space].corner) {
                std::cmp::Ordering::Less => (space + 1, 0),
                std::cmp::Ordering::Equal => (space, cell),
                std::cmp::Ordering::Greater => (space, cell + 1),
            },
        };
        if space == spaces.len() {
            spaces.push(Space {
                name: name.to_owned(),
                corner: Vec::new(),
                layers: Vec::new(),
            });
        }
        coordinates.clone_into(&mut spaces[space].corner);
        self.place = Some((space, cell));
        (space, cell)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_film_is_thinned_and_each_frame_keeps_its_time() {
        let mut film = Film::default();
        for time in (0..20_000).map(f64::from) {
            if film.wants(time) {
                film.shoot(time, |shot| {
                    for sign in [1.0, -1.0] {
                        shot.cell("twin", &[0], "out", &[0.0]);
                        shot.cell("twin", &[1], "out", &[sign * time]);
                    }
                });
            }
        }
        assert!((MOST_FRAMES / 4..=MOST_FRAMES).contains(&film.times.len()));
        let expected: Vec<Vec<f64>> = film.times.iter().map(|time| vec![0.0, -time]).collect();
        assert_eq!(film.spaces[1].layers[0].frames, expected);
    }
}
