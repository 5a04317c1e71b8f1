//! `devsc explain`.

use crate::catalog::{LIMITS, codes};
use crate::failure::{Attempt, Failure};
use crate::terminal::Terminal;

pub fn explain(terminal: &Terminal, name: Option<&str>) -> Attempt {
    let mut names: Vec<&str> = codes().map(|code| code.name).collect();
    names.sort_unstable();
    let Some(name) = name else {
        return terminal.say(names.join("\n"));
    };
    let code = codes().find(|code| code.name.eq_ignore_ascii_case(name));
    let code = code.ok_or_else(|| {
        Failure::unknown_name(format_args!("there is no code `{name}`"), name, &names)
    })?;
    for line in code.explanation.lines() {
        terminal.say(line.strip_prefix(' ').unwrap_or(line))?;
    }
    if code == devsc_diagnostics::LIMIT {
        terminal.say("")?;
        for limit in LIMITS {
            terminal.say(format_args!(
                "{:<20}{:>14} {}",
                limit.name, limit.default, limit.counts
            ))?;
        }
    }
    Ok(())
}
