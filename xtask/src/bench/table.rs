//! The table of results, in Markdown.

use super::measure::Cost;

pub enum Peer {
    Measured(Cost),
    /// A figure from another day, for a peer that no package registry has.
    Recorded {
        seconds: f64,
        megabytes: Option<f64>,
    },
    Missing,
}

pub struct Row<'a> {
    pub work: &'a str,
    pub ours: Cost,
    pub peer_name: &'a str,
    pub peer: Peer,
    /// The least ratio that is aimed at.
    pub target: f64,
}

pub fn print_header() {
    println!("| work | devsc | peer | its time | ratio | target | devsc's memory | its memory |");
    println!("| --- | ---: | --- | ---: | ---: | ---: | ---: | ---: |");
}

impl Row<'_> {
    pub fn print(&self) {
        let Row {
            work,
            ours,
            peer_name,
            target,
            ..
        } = self;
        let megabytes = |cost: &Cost| cost.peak_bytes as f64 / 1e6;
        let (remark, seconds, memory) = match &self.peer {
            Peer::Measured(cost) => ("", Some(cost.seconds), Some(megabytes(cost))),
            Peer::Recorded { seconds, megabytes } => (" (recorded)", Some(*seconds), *megabytes),
            Peer::Missing => (" (not installed)", None, None),
        };
        let ratio = seconds.map(|seconds| seconds / ours.seconds);
        let cells = [
            (*work).to_owned(),
            format!("{:.3} s", ours.seconds),
            format!("{peer_name}{remark}"),
            seconds
                .map(|seconds| format!("{seconds:.3} s"))
                .unwrap_or_default(),
            ratio
                .map(|ratio| {
                    format!(
                        "{ratio:.2}{}",
                        if ratio < *target { " (short)" } else { "" }
                    )
                })
                .unwrap_or_default(),
            target.to_string(),
            format!("{:.0} MB", megabytes(ours)),
            memory
                .map(|memory| format!("{memory:.0} MB"))
                .unwrap_or_default(),
        ];
        println!("| {} |", cells.join(" | "));
    }
}
