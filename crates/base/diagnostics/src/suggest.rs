//! Finding the name that the user meant.

/// The known name nearest to `wrong`, if a slip of the hand could explain the difference.
pub fn nearest<S: AsRef<str>>(wrong: &str, known: impl IntoIterator<Item = S>) -> Option<S> {
    let wrong = wrong.to_lowercase();
    let length = wrong.chars().count();
    let allowed = (length / 3).max(usize::from(length > 1));
    known
        .into_iter()
        .filter(|name| name.as_ref().chars().count().abs_diff(length) <= allowed)
        .map(|name| {
            (
                strsim::osa_distance(&wrong, &name.as_ref().to_lowercase()),
                name,
            )
        })
        .filter(|(distance, _)| *distance <= allowed)
        .min_by(|(a, first), (b, second)| a.cmp(b).then(first.as_ref().cmp(second.as_ref())))
        .map(|(_, name)| name)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_near_names_are_offered() {
        let known = ["Resistor", "Capacitor", "R"];
        assert_eq!(nearest("Resitsor", known), Some("Resistor"));
        assert_eq!(nearest("r", known), Some("R"));
        assert_eq!(nearest("x", known), None);
        assert_eq!(nearest("Diode", known), None);
    }
}
