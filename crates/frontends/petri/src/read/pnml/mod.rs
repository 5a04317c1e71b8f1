//! PNML, and the relatives of it that PIPE, ProM, pm4py, TAPAAL, Tina and WoPeD write.

mod extension;
mod labels;
mod refusals;
mod structure;
mod timing;

use devsc_diagnostics::{Context, Diagnostic, FileId};
use devsc_ir::{Name, UniqueNames};
use devsc_xml::{Document, Element};
use rustc_hash::FxHashMap;

use crate::net::Net;
use crate::{INVALID, UNKNOWN_NAME};
use labels::{Constants, label};
use structure::{Contents, Reader};
use timing::Dialect;

pub fn read(
    context: &mut Context<'_>,
    file: FileId,
    text: &str,
    top: Option<&str>,
    net: &mut Net,
) -> Option<()> {
    let document = Document::parse(context, file, text)?;
    let root = context.accept(document.root_named("pnml"))?;
    let components = context.accept(components(root, top))?;
    let contents: Vec<Contents<'_>> = components.iter().map(|&it| Contents::of(it)).collect();
    context.accept(refusals::check(root, &contents))?;
    if let [only] = components[..] {
        net.span = only.span();
        if let Some(name) = label(only, "name").filter(|name| !name.text.is_empty()) {
            net.name = name.text;
        }
        context.accept(extension::net(only, net))?;
    }
    let mut reader = Reader {
        context,
        net,
        constants: Constants::of(root),
        dialect: Dialect::of(root, &contents),
        shared: Reader::shared_nodes(root),
        ids: Vec::new(),
    };
    for component in &contents {
        let prefix = component.net.attribute("id").filter(|_| contents.len() > 1);
        reader.component(component, prefix);
    }
    name_nodes(reader.ids, net);
    Some(())
}

/// The `net` elements that make up the model. TAPAAL composes all that are active.
fn components<'a>(root: Element<'a>, top: Option<&str>) -> Result<Vec<Element<'a>>, Diagnostic> {
    root.required_child("net")?;
    let nets: Vec<Element<'_>> = root.children_named("net").collect();
    let ids = || nets.iter().filter_map(|net| net.attribute("id"));
    if let Some(top) = top {
        let is_named = |net: &&Element<'_>| {
            net.attribute("id") == Some(top)
                || label(**net, "name").is_some_and(|it| it.text == top)
        };
        let unknown = || {
            Diagnostic::error(
                UNKNOWN_NAME,
                root.span(),
                format!("there is no net `{top}`"),
            )
            .suggest(top, ids())
        };
        return nets
            .iter()
            .find(is_named)
            .map(|net| vec![*net])
            .ok_or_else(unknown);
    }
    if let [_, second, ..] = nets[..]
        && !timing::is_tapaal(root)
    {
        let problem = Diagnostic::error(INVALID, second.span(), "this file holds several nets");
        return Err(problem.help(format!(
            "choose one with `--top`: {}",
            ids().collect::<Vec<_>>().join(", ")
        )));
    }
    Ok(nets
        .into_iter()
        .filter(|net| net.attribute("active") != Some("false"))
        .collect())
}

/// A node goes by its name, or by its id if it has no name to itself.
fn name_nodes(ids: Vec<(super::Node, Name)>, net: &mut Net) {
    let mut uses: FxHashMap<Name, u32> = FxHashMap::default();
    for name in net
        .places
        .iter()
        .map(|it| &it.name)
        .chain(net.transitions.iter().map(|it| &it.name))
    {
        *uses.entry(name.clone()).or_default() += 1;
    }
    let mut unique = UniqueNames::default();
    for (node, id) in ids {
        let name = match node {
            super::Node::Place(place) => &mut net.places[place].name,
            super::Node::Transition(transition) => &mut net.transitions[transition].name,
        };
        let is_own = !name.is_empty() && uses[&*name] == 1;
        *name = unique.claim(if is_own { name } else { &id });
    }
}
