//! Writing activities as `.devs` text.

mod nodes;
mod statement;
mod structure;

use devsc_diagnostics::{Context, FileId, Span};
use devsc_ir_text::{Generated, spell};
use rustc_hash::FxHashMap;

use crate::check;
use crate::graph::{Activity, Fragment, Kind, Node, Setting, Wiring};

/// The nodes of an activity through which its callers' tokens come and go.
#[derive(Clone)]
struct Border {
    entries: Vec<String>,
    exits: Vec<String>,
}

pub struct Writer {
    pub out: Generated,
    /// `None` for an activity that is faulty.
    borders: FxHashMap<String, Option<Border>>,
    library: Option<FileId>,
}

impl Writer {
    pub fn new(context: &mut Context<'_>) -> Writer {
        let text = include_str!("../../library/tokens.devs");
        let library = Some(context.sources.add("<activities>", text));
        Writer {
            out: Generated::default(),
            borders: FxHashMap::default(),
            library,
        }
    }

    /// The flow of tokens as one coupled model, which other activities call, and around that the
    /// model that runs, with its sources and its measurements.
    pub fn activity(&mut self, context: &mut Context<'_>, activity: &Activity) {
        if let Some(file) = self.library.take() {
            let text = context.text(file);
            self.out.copy(Span::new(file, 0..text.len()), &text);
        }
        let border = checked(context, activity).and_then(|wiring| {
            for (id, node) in activity.nodes.iter_enumerated() {
                self.node(activity, &wiring, id, node);
            }
            self.flow_model(context, activity, &wiring)
        });
        if border.is_some() {
            self.runnable_model(activity);
        }
        self.borders.insert(activity.name.text.clone(), border);
    }

    /// Writes a template. `fill` writes what stands for each `$hole$`.
    fn template(&mut self, span: Span, text: &str, mut fill: impl FnMut(&mut Writer, &str)) {
        for (position, piece) in text.split('$').enumerate() {
            if position % 2 == 0 {
                self.out.write(span, piece)
            } else {
                fill(self, piece)
            }
        }
    }

    fn expression(&mut self, code: &Fragment) {
        self.out.write(code.span, '(');
        self.out.copy(code.span, &code.text);
        self.out.write(code.span, "\n)");
    }

    fn statements(&mut self, code: Option<&Fragment>) {
        if let Some(code) = code {
            self.out.copy(code.span, &code.text);
            self.out.write(code.span, '\n');
        }
    }

    fn setting(&mut self, node: &Node, setting: Setting, default: &str) {
        match node.setting(setting) {
            Some(code) => self.expression(code),
            None => self.out.write(node.name.span, default),
        }
    }
}

fn checked(context: &mut Context<'_>, activity: &Activity) -> Option<Wiring> {
    let wiring = activity.wiring();
    let problems = check::problems(activity, &wiring);
    let is_sound = problems.is_empty();
    context.diagnostics.extend(problems);
    is_sound.then_some(wiring)
}

/// The name of the atomic model of a node.
fn model_name(activity: &Activity, node: &Node) -> String {
    spell(&format!("{}'{}", activity.name.text, node.name.text))
}

fn flow_model_name(activity: &str) -> String {
    spell(&format!("{activity}'"))
}

fn names_of(activity: &Activity, wanted: impl Fn(Kind) -> bool) -> Vec<String> {
    activity
        .nodes
        .iter()
        .filter(|node| wanted(node.kind))
        .map(|node| node.name.text.clone())
        .collect()
}
