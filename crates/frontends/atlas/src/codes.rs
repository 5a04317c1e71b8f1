//! The problems that a plan, a template file or a map can have.

devsc_diagnostics::codes! {
    /// A plan needs at least one segment, between `begin segments` and `end segments`.
    NO_SEGMENTS = "atlas-no-segments";
    /// Two segments, crossings or railways have one id. Ids ignore case, as names do in CD++.
    DUPLICATE_ID = "atlas-duplicate-id";
    /// A number lies outside what its field allows: 1 to 5 lanes, a speed of 1 to 1000 km/h, an
    /// exit chance above 0, or a whole delay that is not negative.
    OUT_OF_RANGE = "atlas-out-of-range";
    /// A crossing ends in `0,` and more digits, which reads as a delay of 0 and one chance in so
    /// many. A fraction is written with a point: `0.7`.
    DECIMAL_COMMA = "atlas-decimal-comma";
    /// The two ends of a segment must differ.
    ZERO_LENGTH = "atlas-zero-length";
    /// Parking takes the outer lane on its side, and one lane must stay clear. So it needs two
    /// lanes on one side, and three on both.
    PARKING_LANES = "atlas-parking-lanes";
    /// A railway, job site, hole or sign names a segment that the plan does not declare.
    UNKNOWN_SEGMENT = "atlas-unknown-segment";
    /// Two crossings lie at one point.
    SHARED_POINT = "atlas-shared-point";
    /// A crossing lies where segments meet: at least one must end at its point, and one start.
    UNCONNECTED_CROSSING = "atlas-unconnected-crossing";
    /// One segment ends where another starts, but the plan has no crossing there. Cars leave the
    /// plan at the end of the first, and new ones enter the second.
    MISSING_CROSSING = "atlas-missing-crossing";
    /// A railway, job site, hole or sign lies past the end of its segment or outside its lanes.
    /// Distances count cells from 0 in the direction of travel; lanes count from 1 on the left.
    OUTSIDE_SEGMENT = "atlas-outside-segment";
    /// A railway cannot cross the first or the last cell of a segment.
    RAILWAY_AT_END = "atlas-railway-at-end";
    /// Two level crossings, or a level crossing and a job site, take the same cell.
    RAILWAY_CONFLICT = "atlas-railway-conflict";
    /// A job site is a diamond round one cell, so it is an odd number of lanes wide.
    EVEN_JOB_SITE = "atlas-even-job-site";
    /// Job sites leave no way from the start of a segment to its end. A car changes lane only
    /// diagonally, and only when the cell beside it is open too.
    BLOCKED_SEGMENT = "atlas-blocked-segment";
    /// Every segment starts at a crossing, so no car ever enters the plan.
    NO_ENTRY = "atlas-no-entry";
    /// No segment leads out of this group of crossings. Cars that enter it stay, and it ends in
    /// gridlock, which the run reports.
    NO_WAY_OUT = "atlas-no-way-out";
    /// A template file lacks something that the compiler needs, or defines something that it
    /// cannot use. `atlasc templates` prints the default file.
    TEMPLATE = "atlas-template";
    /// An OpenStreetMap extract has a node with no position, or no street that cars may use.
    UNUSABLE_MAP = "atlas-unusable-map";
}
