//! Writes any model as a `.ma` that CD++ 4.1 parses, with its side files. Internal to devsc.
//!
//! [`devsc_rules::written`] says how the files divide the work.

mod bond_graph;
mod first_lines;
mod initial;
mod rule_book;
mod section;
mod side_file;
mod space;
mod structure;

use devsc_diagnostics::{Context, Limit};
use devsc_ir::{ModelId, Module, Name, ParameterId, Value};
use devsc_rules::written::{CHECKSUM_KEY, ROOT_KEY, SIDE_FILE_KEY, checksum, spell};

use crate::section::Section;
use crate::structure::Writer;

pub const SECTIONS: &Limit = &Limit {
    name: "written-components",
    counts: "components in a written model",
    default: 2_000_000,
};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct File {
    /// It belongs in the folder of the `.ma`.
    pub name: String,
    pub text: String,
}

#[derive(Clone, Debug)]
pub struct Written {
    /// The `.ma` comes first.
    pub files: Vec<File>,
    /// The atomic classes that the `.ma` names, and what it calls them.
    pub classes: Vec<(ModelId, Name)>,
    pub unsaid: Vec<Unsaid>,
}

/// The value of an atomic model's parameter that CD++ cannot read from the `.ma`.
#[derive(Clone, Debug)]
pub struct Unsaid {
    pub section: Name,
    pub class: ModelId,
    pub parameter: ParameterId,
    pub value: Value,
}

/// The files of `{stem}.ma`.
pub fn write(context: &mut Context, module: &Module, top: ModelId, stem: &str) -> Option<Written> {
    context.within(
        SECTIONS,
        structure::instance_count(module, top),
        module[top].span,
    )?;
    let mut module = module.clone();
    let root = side_file::coupled_root(&mut module, top);
    // CD++ looks for a file under its name in lower case.
    let prefix = spell(stem).to_ascii_lowercase();
    let mut writer = Writer::new(&module, &context.sources, &prefix);
    let mut first = writer.root(root);
    let Writer {
        sections,
        rules,
        mut files,
        classes,
        unsaid,
        needs_side_file,
        has_fused,
        ..
    } = writer;

    let mut text = format!("% {}, written by devsc.\n", spell(&module[top].name));
    if let Some(macros) = rules.macro_file() {
        let name = format!("{prefix}_rules.inc");
        text += &format!("#include({name})\n");
        files.insert(0, File { name, text: macros });
    }
    let classes: Vec<(ModelId, Name)> = classes.into_iter().collect();
    let side_file = (needs_side_file || root != top).then(|| {
        let name = format!("{prefix}_parts.devs");
        let (root_name, text) = side_file::print(&mut module, root, &classes);
        first.comment("For devsc alone: classes, true names, types, parameters and variables.");
        first.key(SIDE_FILE_KEY, format!("{name} {root_name}"));
        if root != top {
            first.key(ROOT_KEY, "inner");
        }
        File { name, text }
    });
    text += &first.finish();
    let rest: String = sections
        .into_iter()
        .chain(rules.into_sections())
        .map(Section::finish)
        .collect();
    if has_fused {
        let others = files.iter().map(|file| checksum(&file.text));
        let sum = others.fold(checksum(&format!("{text}{rest}")), u64::wrapping_add);
        text += &format!("{CHECKSUM_KEY} : {sum:016x}\n");
    }
    let model = File {
        name: format!("{stem}.ma"),
        text: text + &rest,
    };
    let files = [model].into_iter().chain(side_file).chain(files).collect();
    Some(Written {
        files,
        classes,
        unsaid,
    })
}
