//! `.act`: a `.devs` file that may also hold activities.

pub mod lexer;
pub mod syntax;

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all, clippy::unwrap_used)]
    grammar
);

use devsc_diagnostics::{Context, Diagnostic, FileId, NESTING, Span, syntax_error};
use rustc_hash::FxHashMap;

use crate::UNKNOWN_NAME;
use crate::graph::{Activity, End, Flow, Fragment, Guard, Kind, Node, NodeId};
use crate::lower::Writer;
use syntax::Member;

pub fn expand(
    context: &mut Context<'_>,
    file: FileId,
    text: &str,
    writer: &mut Writer,
) -> Option<()> {
    let tokens = lexer::tokens(file, text, context.limits.get(NESTING));
    let parsed = grammar::FileParser::new().parse(file, text, tokens);
    let mut copied = 0;
    for written in context.accept(parsed.map_err(|error| syntax_error(file, text, error)))? {
        let (before, is_statement) = (copied..written.span.start as usize, written.name.is_none());
        writer
            .out
            .copy(Span::new(file, before.clone()), &text[before]);
        copied = written.span.end as usize;
        match graph(context, written) {
            Some(activity) if is_statement => writer.statement(context, &activity),
            Some(activity) => writer.activity(context, &activity),
            None => {}
        }
    }
    writer
        .out
        .copy(Span::new(file, copied..text.len()), &text[copied..]);
    writer
        .out
        .write(Span::new(file, text.len()..text.len()), '\n');
    Some(())
}

fn graph(context: &mut Context<'_>, written: syntax::Activity) -> Option<Activity> {
    let errors = context.diagnostics.error_count();
    let keyword = Span {
        end: written.span.start + "activity".len() as u32,
        ..written.span
    };
    let name = written.name.unwrap_or(Fragment {
        text: String::new(),
        span: keyword,
    });
    let mut activity = Activity {
        name,
        nodes: Default::default(),
        flows: Vec::new(),
    };
    let mut chains = Vec::new();
    for member in written.members {
        match member {
            Member::Node(written) => activity.nodes.extend(context.accept(node(written))),
            Member::Flow(first, hops) => chains.push((first, hops)),
        }
    }
    (context.diagnostics.error_count() == errors).then_some(())?;

    let ids: FxHashMap<&str, NodeId> = activity
        .nodes
        .iter_enumerated()
        .map(|(id, node)| (node.name.text.as_str(), id))
        .collect();
    let mut resolve = |syntax::End { node, pin }| {
        let unknown = || {
            Diagnostic::error(
                UNKNOWN_NAME,
                node.span,
                format!("there is no node `{}`", node.text),
            )
            .suggest(&node.text, ids.keys())
        };
        (
            node.span,
            context
                .accept(ids.get(node.text.as_str()).ok_or_else(unknown))
                .map(|&node| End { node, pin }),
        )
    };
    for (first, hops) in chains {
        let mut from = resolve(first);
        for hop in hops {
            let to = resolve(hop.to);
            if let (Some(start), Some(end)) = (from.1, to.1.clone()) {
                activity.flows.push(Flow {
                    from: start,
                    to: end,
                    guard: hop.guard.map(Guard::new),
                    span: from.0.to(to.0),
                });
            }
            // A pin that a flow enters by is not the one that the next leaves by.
            from = (to.0, to.1.map(|end| End { pin: None, ..end }));
        }
    }
    (context.diagnostics.error_count() == errors).then_some(activity)
}

fn node(written: syntax::Node) -> Result<Node, Diagnostic> {
    let keyword = &written.kind;
    let Some(&(_, kind)) = Kind::KEYWORDS
        .iter()
        .find(|(known, _)| *known == keyword.text)
    else {
        let problem = Diagnostic::error(
            UNKNOWN_NAME,
            keyword.span,
            format!("`{}` is not a kind of node", keyword.text),
        );
        return Err(problem.suggest(&keyword.text, Kind::KEYWORDS.map(|(known, _)| known)));
    };
    let mut node = Node {
        callee: written.callee,
        effect: written.effect,
        ..Node::new(written.name, kind)
    };
    for (name, value) in written.settings {
        node.set(&name, value)?;
    }
    Ok(node)
}

/// Reads `name = value, ...`, as a comment of an XMI file may hold it. All of it stands at `span`.
pub fn settings(text: &str, span: Span) -> Option<Vec<(Fragment, Fragment)>> {
    let tokens = lexer::tokens(span.file, text, NESTING.default);
    let mut settings = grammar::SettingsParser::new()
        .parse(span.file, text, tokens)
        .ok()?;
    for (name, value) in &mut settings {
        (name.span, value.span) = (span, span);
    }
    Some(settings)
}
