//! The diagnostic codes and the limits of this frontend.

use devsc_diagnostics::Limit;

devsc_diagnostics::codes! {
    /// No visible declaration has this name. It may be misspelt, declared further down, or in a
    /// package that needs a `use` clause or whose file is not on the command line.
    UNKNOWN_NAME = "vhdl-unknown-name";
    /// A name is declared twice in one region, or something is specified or associated twice.
    DUPLICATE = "vhdl-duplicate";
    /// The expression does not have the type that its place needs, or no subprogram of this name
    /// takes such arguments. VHDL converts nothing by itself.
    TYPE_MISMATCH = "vhdl-type-mismatch";
    /// The expression can be read in more than one way. Say which with `type'(expression)`.
    AMBIGUOUS = "vhdl-ambiguous";
    /// The name stands for another kind of thing than its place needs, such as a variable where a
    /// signal is wanted or an `in` port as a target.
    WRONG_KIND = "vhdl-wrong-kind";
    /// The declaration or statement is not allowed where it stands.
    MISPLACED = "vhdl-misplaced";
    /// Something that is needed is left out: a body, a value, an association or a choice.
    MISSING = "vhdl-missing";
    /// The files do not single out the entity to simulate. Name it with `--top`.
    TOP = "vhdl-top";
    /// The value is needed while the design is elaborated, but is known only once it runs.
    NOT_STATIC = "vhdl-not-static";
    /// A value lies outside its subtype, or two arrays differ in length.
    CONSTRAINT = "vhdl-constraint";
    /// A signal has several sources, and no resolution function to combine them.
    UNRESOLVED = "vhdl-unresolved";
    /// An architecture needs one equation for each scalar through quantity, free quantity and `out`
    /// quantity port, less those that an instance's `out` port gives.
    EQUATION_COUNT = "vhdl-equation-count";
    /// No entity has the name of this component and no configuration binds it, so the instance does
    /// nothing. The entity's file may be missing from the command line.
    UNBOUND = "vhdl-unbound";
}

pub const DESIGN_SIZE: &Limit = &Limit {
    name: "vhdl-size",
    counts: "blocks, processes and expanded calls in one design",
    default: 2_000_000,
};
