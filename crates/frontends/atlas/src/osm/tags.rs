//! What OpenStreetMap's tags mean for traffic.

use super::{Assumption, Assumptions};
use crate::city::{MOST_LANES, SignKind};

pub struct Tags<'a>(pub Vec<(&'a str, &'a str)>);

impl<'a> Tags<'a> {
    pub fn get(&self, key: &str) -> Option<&'a str> {
        let found = self.0.iter().find(|(known, _)| *known == key);
        found.map(|(_, value)| value.trim())
    }

    pub fn is(&self, key: &str, values: &[&str]) -> bool {
        self.get(key).is_some_and(|value| values.contains(&value))
    }
}

/// One direction of a street.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Carriageway {
    pub lanes: u32,
    pub speed: u32,
}

/// A street's two directions: along the order of its nodes, and against it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Profile {
    pub forward: Option<Carriageway>,
    pub backward: Option<Carriageway>,
    pub is_roundabout: bool,
}

impl Profile {
    pub fn reversed(self) -> Profile {
        let (forward, backward) = (self.backward, self.forward);
        Profile {
            forward,
            backward,
            ..self
        }
    }
}

/// The usual speed limit on a class of road, and its lanes if it is one-way.
fn road_class(highway: &str) -> Option<(u32, u32)> {
    Some(match highway {
        "motorway" => (110, 2),
        "trunk" => (80, 2),
        "primary" | "secondary" => (50, 2),
        "motorway_link" | "trunk_link" => (60, 1),
        "tertiary" | "unclassified" | "road" => (50, 1),
        "primary_link" | "secondary_link" | "tertiary_link" => (40, 1),
        "residential" => (30, 1),
        "living_street" => (20, 1),
        _ => return None,
    })
}

/// The profile of a way, if it is a public road for cars.
pub fn profile(tags: &Tags, assumptions: &mut Assumptions) -> Option<Profile> {
    let highway = tags.get("highway")?;
    let access = ["motorcar", "motor_vehicle", "vehicle", "access"];
    let access = access.iter().find_map(|key| tags.get(key));
    let is_barred = matches!(access, Some("no" | "private")) || tags.is("area", &["yes"]);
    let Some((usual_speed, one_way_lanes)) = road_class(highway).filter(|_| !is_barred) else {
        assumptions.add(Assumption::LeftOut);
        return None;
    };
    let is_roundabout = tags.is("junction", &["roundabout", "circular"]);
    let (has_forward, has_backward) = match tags.get("oneway") {
        Some("yes" | "true" | "1") => (true, false),
        Some("-1" | "reverse") => (false, true),
        Some("reversible" | "alternating") => {
            assumptions.add(Assumption::Reversible);
            (true, true)
        }
        Some(_) => (true, true),
        None => (true, !is_roundabout && highway != "motorway"),
    };
    let lanes = lanes(tags, has_forward && has_backward);
    let mut doubts = Vec::new();
    let mut carriageway = |lanes: Option<u32>, speed_key: &str| {
        let speed = (tags.get(speed_key).or(tags.get("maxspeed"))).and_then(speed_limit);
        doubts.extend(speed.is_none().then_some(Assumption::Speed));
        doubts.extend(lanes.is_none().then_some(Assumption::Lanes));
        doubts.extend((lanes > Some(MOST_LANES)).then_some(Assumption::TooManyLanes));
        let usual_lanes = if has_forward && has_backward {
            1
        } else {
            one_way_lanes
        };
        Carriageway {
            lanes: lanes.unwrap_or(usual_lanes).min(MOST_LANES),
            speed: speed.unwrap_or(usual_speed),
        }
    };
    let profile = Profile {
        forward: has_forward.then(|| carriageway(lanes.0, "maxspeed:forward")),
        backward: has_backward.then(|| carriageway(lanes.1, "maxspeed:backward")),
        is_roundabout,
    };
    doubts.sort();
    doubts.dedup();
    for doubt in doubts {
        assumptions.add(doubt);
    }
    Some(profile)
}

/// The lanes forward and backward. `lanes` counts both directions together.
fn lanes(tags: &Tags, is_two_way: bool) -> (Option<u32>, Option<u32>) {
    let count = |key| {
        let first = tags.get(key)?.split(';').next()?;
        first.trim().parse::<u32>().ok().filter(|&count| count > 0)
    };
    let (forward, backward) = (count("lanes:forward"), count("lanes:backward"));
    let Some(all) = count("lanes") else {
        return (forward, backward);
    };
    if !is_two_way {
        return (Some(all), Some(all));
    }
    let all = all.saturating_sub(count("lanes:both_ways").unwrap_or(0));
    let rest = |other: Option<u32>| {
        Some(
            other
                .map_or(all / 2, |other| all.saturating_sub(other))
                .max(1),
        )
    };
    (forward.or(rest(backward)), backward.or(rest(forward)))
}

/// In km/h, from the likes of `50`, `30 mph`, `DE:urban` and `walk`.
fn speed_limit(value: &str) -> Option<u32> {
    let value = value.split(';').next()?.trim();
    let digits = value.find(|letter: char| !letter.is_ascii_digit() && letter != '.');
    let (number, unit) = value.split_at(digits.unwrap_or(value.len()));
    let speed = match (number.parse::<f64>(), unit.trim()) {
        (Ok(number), "" | "km/h" | "kmh" | "kph") => number,
        (Ok(number), "mph") => number * 1.609_344,
        (Err(_), "walk") => 7.0,
        (Err(_), "none") => 130.0,
        (Err(_), zone) if zone.ends_with(":urban") => 50.0,
        (Err(_), zone) if zone.ends_with(":zone30") || zone.ends_with(":zone:30") => 30.0,
        _ => return None,
    };
    (1.0..=300.0).contains(&speed).then(|| speed.round() as u32)
}

/// What stands at a node of a street.
#[derive(Clone, Copy, Debug, Default)]
pub struct Furniture {
    pub has_signal: bool,
    pub has_rails: bool,
    pub sign: Option<SignKind>,
    pub facing: Option<Facing>,
}

/// The traffic that a sign is meant for, by the order of its way's nodes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Facing {
    Forward,
    Backward,
    Both,
}

pub fn furniture(tags: &Tags) -> Furniture {
    let sign = match (tags.get("highway"), tags.get("traffic_calming")) {
        (Some("stop"), _) => Some(SignKind::Stop),
        (Some("give_way"), _) => Some(SignKind::Intersection),
        (Some("crossing"), _) => Some(SignKind::PedestrianCrossing),
        (_, Some("dip")) => Some(SignKind::Depression),
        (_, Some("rumble_strip")) => Some(SignKind::Saw),
        (_, Some("bump" | "hump" | "table" | "cushion" | "yes")) => Some(SignKind::Sawhorse),
        _ => None,
    };
    let has_one_side = matches!(sign, Some(SignKind::Stop | SignKind::Intersection));
    let facing = match tags.get("direction") {
        _ if !has_one_side => Some(Facing::Both),
        Some("forward") => Some(Facing::Forward),
        Some("backward") => Some(Facing::Backward),
        Some("both") => Some(Facing::Both),
        _ => None,
    };
    Furniture {
        has_signal: tags.is("highway", &["traffic_signals"]),
        has_rails: tags.is("railway", &["level_crossing", "tram_level_crossing"]),
        sign,
        facing,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn speed_limits_are_read_in_their_units() {
        let read = ["50", "25 mph", "FR:urban", "40;60", "signals", "0"].map(speed_limit);
        assert_eq!(read, [Some(50), Some(40), Some(50), Some(40), None, None]);
    }

    #[test]
    fn lanes_are_shared_between_the_directions() {
        let read = |tags: &[(&str, &str)]| lanes(&Tags(tags.to_vec()), true);
        assert_eq!(read(&[("lanes", "4")]), (Some(2), Some(2)));
        assert_eq!(read(&[("lanes", "1")]), (Some(1), Some(1)));
        assert_eq!(
            read(&[("lanes", "3"), ("lanes:backward", "1")]),
            (Some(2), Some(1))
        );
        assert_eq!(
            read(&[("lanes", "5"), ("lanes:both_ways", "1")]),
            (Some(2), Some(2))
        );
    }
}
