//! One sweep, cut into bands that threads can take.

use std::sync::{Mutex, PoisonError};

use devsc_engine::Argument;
use smallvec::{SmallVec, smallvec};

use super::kernel::Kernel;
use crate::fused::Plan;
use crate::fused::awake::bits;

/// The words of a band. Its bits and its share of the rows stay in the nearest caches.
const BAND_WORDS: usize = 256;

/// What every band reads.
pub(super) struct Pass<'a> {
    pub plan: &'a Plan,
    pub kernel: &'a Kernel,
    pub shown: &'a [f64],
    pub own: &'a [f64],
    pub time: f64,
    pub eligible: &'a [u64],
    /// The positions that the last frame changed, with the neighbourhood's distances, if their
    /// watchers are still to be woken.
    pub news: Option<(&'a [u64], &'a [i64])>,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Tally {
    /// The cells that the sweep has evaluated.
    pub cells: u64,
    pub groups: u64,
    pub any_changed: bool,
}

impl std::ops::AddAssign for Tally {
    fn add_assign(&mut self, other: Tally) {
        self.cells += other.cells;
        self.groups += other.groups;
        self.any_changed |= other.any_changed;
    }
}

struct Band<'a> {
    first_word: usize,
    awake: &'a mut [u64],
    changed: &'a mut [u64],
    /// The band's part of each layer.
    next: SmallVec<[&'a mut [f64]; 4]>,
}

/// Adds to `awake`, which starts at `first_word`, the positions that see one of `changed`.
pub(super) fn wake_watchers(
    awake: &mut [u64],
    first_word: usize,
    changed: &[u64],
    distances: &[i64],
) {
    for &distance in distances {
        let seen =
            &changed[first_word.wrapping_add_signed((distance >> 6) as isize)..][..=awake.len()];
        let shift = (distance & 63) as u32;
        for ((word, low), high) in awake.iter_mut().zip(seen).zip(&seen[1..]) {
            *word |= (low >> shift) | (high << 1 << (63 - shift));
        }
    }
}

impl Pass<'_> {
    /// Writes what the awake cells will show into `next`, and marks in `changed` those that differ.
    /// The cells that have to be evaluated one by one stay awake.
    pub fn run(
        &self,
        awake: &mut [u64],
        changed: &mut [u64],
        next: &mut [f64],
        threads: usize,
        is_forced: bool,
    ) -> Tally {
        let grid = &self.plan.grid;
        let words = grid.origin as usize / 64..grid.end as usize / 64;
        let length = if is_forced {
            words.len().div_ceil(threads)
        } else {
            BAND_WORDS
        };
        let mut layers: Vec<_> = (next.chunks_exact_mut(grid.size as usize))
            .map(|layer| layer[words.start * 64..words.end * 64].chunks_mut(length * 64))
            .collect();
        let bits = awake[words.clone()]
            .chunks_mut(length)
            .zip(changed[words.clone()].chunks_mut(length));
        let bands = (words.step_by(length).zip(bits)).map(|(first_word, (awake, changed))| Band {
            first_word,
            awake,
            changed,
            next: layers.iter_mut().filter_map(Iterator::next).collect(),
        });

        let (bands, total) = (Mutex::new(bands), Mutex::new(Tally::default()));
        let next_band = || bands.lock().unwrap_or_else(PoisonError::into_inner).next();
        let work = || {
            let mut tally = Tally::default();
            let mut declined = vec![0; length];
            while let Some(band) = next_band() {
                tally += self.run_band(band, &mut declined);
            }
            *total.lock().unwrap_or_else(PoisonError::into_inner) += tally;
        };
        if threads > 1 {
            rayon::in_place_scope(|scope| {
                (1..threads).for_each(|_| scope.spawn(|_| work()));
                work();
            });
        } else {
            work();
        }
        total.into_inner().unwrap_or_else(PoisonError::into_inner)
    }

    fn run_band(&self, mut band: Band<'_>, declined: &mut [u64]) -> Tally {
        let declined = &mut declined[..band.awake.len()];
        if let Some((changed, distances)) = self.news {
            wake_watchers(band.awake, band.first_word, changed, distances);
        }
        for (word, inside) in band
            .awake
            .iter_mut()
            .zip(&self.plan.inside[band.first_word..])
        {
            *word &= inside;
        }
        let first_lane = band.first_word * 64 - self.plan.grid.origin as usize;
        let mut arguments: SmallVec<[Argument<'_>; 8]> = smallvec![
            Argument::Real(self.time),
            Argument::Reals(&self.shown[first_lane..]),
            Argument::Reals(self.own.get(first_lane..).unwrap_or_default()),
        ];
        arguments.extend(band.next.iter_mut().map(|layer| Argument::RealsMut(layer)));
        let groups = self
            .kernel
            .routine
            .run(&mut arguments, band.awake, band.changed, declined);
        drop(arguments);

        let mut tally = Tally {
            groups: groups as u64,
            ..Tally::default()
        };
        let eligible = &self.eligible[band.first_word..];
        let words = band
            .awake
            .iter_mut()
            .zip(band.changed.iter_mut())
            .zip(declined.iter())
            .zip(eligible);
        for (index, (((awake, changed), declined), eligible)) in words.enumerate() {
            let done = *awake & eligible & !declined;
            // Lanes that merely share a group with a swept cell must stay as they are.
            for bit in bits((*changed | declined) & !done) {
                let lane = index * 64 + bit as usize;
                let position = (band.first_word * 64 + lane) as u32;
                for (layer, next) in band.next.iter_mut().enumerate() {
                    next[lane] = self.shown[self.plan.shown.index(position, layer)];
                }
            }
            *changed &= done;
            *awake &= !done;
            tally.cells += u64::from(done.count_ones());
            tally.any_changed |= *changed != 0;
        }
        tally
    }
}
