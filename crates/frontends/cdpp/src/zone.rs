//! Zones: `section { (r,c) (r0,c0)..(r1,c1) }`.

use std::ops::RangeInclusive;

use devsc_ir::cells::{CellSpace, RuleListId, Zone};
use devsc_rules::Word;

use crate::container::Section;
use crate::position::Grid;
use crate::reader::Reader;
use crate::rule_sets::{Role, SetId};
use crate::{BAD_VALUE, IGNORED, OUTSIDE};

impl<'a> Reader<'a, '_> {
    pub fn zones(
        &mut self,
        section: &'a Section,
        set: SetId,
        grid: &Grid,
        space: &mut CellSpace,
    ) -> Option<()> {
        let words = self.free_braces(section.values("zone"));
        let words = self.join_positions(&words);
        let mut rest = words.as_slice();
        let mut on_first_line = None;
        while let [name, after_name @ ..] = rest {
            let close = after_name.iter().position(|word| word.is("}"));
            let Some(([open, boxes @ ..], [_, later @ ..])) =
                close.map(|close| after_name.split_at(close))
            else {
                return self.fail(malformed(name));
            };
            if !open.is("{") {
                return self.fail(malformed(name));
            }
            let rules = self
                .rule_list(set, name, Role::Local)
                .unwrap_or(space.local_rules);
            for word in boxes {
                let zones = self.zone(word, grid, rules)?;
                if zones.iter().any(|zone| zone.low.contains(&0)) {
                    on_first_line.get_or_insert(word);
                }
                space.zones.extend(zones);
            }
            rest = later;
        }
        let covers_all = |zone: &Zone| {
            let lengths = zone
                .low
                .iter()
                .zip(&zone.high)
                .map(|(low, high)| high - low + 1);
            lengths.eq(grid.shape.0.iter().copied())
        };
        // Written models have such a zone, and keep `localtransition` for 4.1's first lines.
        if let Some(whole) = space.zones.iter().rposition(covers_all) {
            space.local_rules = space.zones[whole].rules;
            space.zones.drain(..=whole);
        } else if let Some(word) = on_first_line {
            self.only_lenient(
                word,
                "a zone that touches index 0: it keeps the default rules there",
            );
        }
        Some(())
    }

    /// The words, with each brace as a word of its own.
    fn free_braces(&mut self, words: &[Word]) -> Vec<Word> {
        let mut freed = Vec::new();
        for word in words {
            let spaced = word.text.replace('{', " { ").replace('}', " } ");
            let before = freed.len();
            for part in spaced.split_whitespace() {
                let mut piece = word.clone();
                piece.text = part.into();
                freed.push(piece);
            }
            if freed.len() > before + 1 {
                self.only_lenient(word, "a brace of a zone that touches another word");
            }
        }
        freed
    }

    /// The boxes inside the space that one word stands for.
    fn zone(&mut self, word: &Word, grid: &Grid, rules: RuleListId) -> Option<Vec<Zone>> {
        let (first, last) = word
            .text
            .split_once("..")
            .unwrap_or((&word.text, &word.text));
        let (first, _) = self.position(word, first, grid.axes())?;
        let (last, rest) = self.position(word, last, grid.axes())?;
        self.ignore_rest(word, rest);
        if first.iter().zip(&last).any(|(first, last)| first > last) {
            let message = "where its corners are in the wrong order, this zone is one cell wide";
            self.context.report(
                word.warning(IGNORED, message)
                    .help("put the low corner first"),
            );
        }
        if grid.inside(&first).is_none() || grid.inside(&last).is_none() {
            let effect = if grid.wrapped {
                "wraps round"
            } else {
                "is ignored"
            };
            let message = format!("what this zone has outside the space {effect}");
            self.context
                .report(word.warning(OUTSIDE, message).note(grid.extent()));
        }
        let mut zones = vec![Zone {
            low: Vec::new(),
            high: Vec::new(),
            rules,
            span: word.span,
        }];
        for ((&first, &last), &length) in first.iter().zip(&last).zip(&grid.shape.0) {
            let stretches = stretches(
                first.min(last).into(),
                last.into(),
                length.into(),
                grid.wrapped,
            );
            let pairs = zones
                .iter()
                .flat_map(|zone| stretches.iter().map(move |stretch| (zone, stretch)));
            zones = (pairs.map(|(zone, stretch)| {
                let mut zone = zone.clone();
                zone.low.push(*stretch.start() as u32);
                zone.high.push(*stretch.end() as u32);
                zone
            }))
            .collect();
        }
        Some(zones)
    }

    /// Warns of a second position in a word, which CD++ never looks at.
    pub fn ignore_rest(&mut self, word: &Word, rest: &str) {
        if rest.contains('(') {
            let warning = word.warning(IGNORED, format!("`{rest}` is ignored"));
            self.context
                .report(warning.help("put a space between two positions"));
        }
    }
}

fn malformed(name: &Word) -> devsc_diagnostics::Diagnostic {
    name.error(BAD_VALUE, "a zone is `section { (0,1) (2,2)..(4,4) }`")
}

/// The parts of an axis that a range of coordinates covers.
fn stretches(low: i64, high: i64, length: i64, wrapped: bool) -> Vec<RangeInclusive<i64>> {
    let parts = if !wrapped {
        [low.max(0)..=high.min(length - 1), RangeInclusive::new(1, 0)]
    } else {
        let start = if high - low + 1 >= length {
            0
        } else {
            low.rem_euclid(length)
        };
        let end = start + (high - low).min(length - 1);
        [start..=end.min(length - 1), 0..=end - length]
    };
    parts.into_iter().filter(|part| !part.is_empty()).collect()
}
