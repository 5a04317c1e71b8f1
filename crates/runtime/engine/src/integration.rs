//! The choices of a run that concern continuous models.

/// How states are moved through time.
#[derive(
    Clone,
    Copy,
    Debug,
    Default,
    PartialEq,
    Eq,
    strum::EnumString,
    strum::IntoStaticStr,
    strum::VariantNames,
)]
#[strum(serialize_all = "lowercase")]
pub enum Method {
    #[default]
    Auto,
    Qss1,
    Qss2,
    Qss3,
    Liqss1,
    Liqss2,
    Liqss3,
    /// Implicit, for a whole group of states.
    Radau,
    /// Explicit, for a whole group of states.
    Dopri,
    /// Quantized, on evenly spaced levels.
    Euler,
    /// The same, with a fourth-order estimate of the time to the next level.
    Rk4,
}

impl Method {
    /// What `--method` takes.
    pub const NAMES: &[&str] = <Method as strum::VariantNames>::VARIANTS;
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Integration {
    pub method: Method,
    /// One absolute quantum for every state. It is positive.
    pub quantum: Option<f64>,
    /// The relative error of a step, or the relative quantum. It is positive.
    pub tolerance: Option<f64>,
}
