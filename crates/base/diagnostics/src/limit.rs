//! Stated limits, which turn runaway input into a quick refusal.

use std::collections::BTreeMap;

use crate::{Diagnostic, LIMIT, Span};

/// A bound that `--limit NAME=VALUE` can raise. Each crate declares its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limit {
    pub name: &'static str,
    /// What is counted, in the plural: "bytes in one file".
    pub counts: &'static str,
    pub default: u64,
}

pub const FILE_SIZE: &Limit = &Limit {
    name: "file-size",
    counts: "bytes in one file",
    default: 256 << 20,
};

pub const NESTING: &Limit = &Limit {
    name: "nesting",
    counts: "levels of nesting",
    default: 2_000,
};

/// The limits that the user has changed.
#[derive(Clone, Debug, Default)]
pub struct Limits {
    changed: BTreeMap<&'static str, u64>,
}

impl Limits {
    pub fn set(&mut self, limit: &Limit, value: u64) {
        self.changed.insert(limit.name, value);
    }

    pub fn get(&self, limit: &Limit) -> u64 {
        self.changed
            .get(limit.name)
            .copied()
            .unwrap_or(limit.default)
    }

    pub fn check(&self, limit: &Limit, amount: u64, span: Span) -> Result<(), Diagnostic> {
        if amount <= self.get(limit) {
            Ok(())
        } else {
            Err(self.exceeded(limit, span))
        }
    }

    pub fn exceeded(&self, limit: &Limit, span: Span) -> Diagnostic {
        limit.exceeded(self.get(limit), span)
    }
}

impl Limit {
    pub fn exceeded(&self, most: u64, span: Span) -> Diagnostic {
        let message = format!("more than {most} {}", self.counts);
        Diagnostic::error(LIMIT, span, message).help(self.cure())
    }

    pub fn cure(&self) -> String {
        format!(
            "if this is meant, raise the limit with `--limit {}=N`",
            self.name
        )
    }
}
