//! Every diagnostic code, and the faults of a run.

use crate::bench;
use crate::support::Folder;

macro_rules! errors {
    ($($name:ident: $status:literal, $declarations:literal, $statements:literal;)*) => {$(
        #[test]
        fn $name() {
            let folder = bench($declarations, $statements);
            insta::assert_snapshot!(folder.fail($status, "devsc run tb.vhd --engine interp --limit steps-in-instant=100"));
        }
    )*};
}

errors! {
    syntax: 1, "signal s : bit", "";
    unknown_name: 1, "signal count : bit; signal s : std_logic;", "cuont <= '1';";
    duplicate: 1, "signal s, s : bit;", "";
    type_mismatch: 1, "signal s : bit; signal n : integer;", "s <= n;\nn <= n + s;";
    ambiguous: 1, "", "assert '0' = '1';";
    wrong_kind: 1, "signal s : bit;", "process begin s := '1'; wait; end process;";
    misplaced: 1, "variable v : bit;", "";
    missing: 1, "signal s : severity_level;", "with s select s <= note when note | error;";
    not_static: 1, "signal n : natural;", "g : for k in 0 to n generate end generate;";
    constraint: 1, "subtype small is natural range -1 to 3;", "";
    unresolved: 1, "signal s : bit;", "s <= '0';\ns <= '1';";
    equation_count: 1, "quantity x, y : real;", "x == 1.0;";
    unsupported: 1, "", "postponed assert true;";
    unbound: 0, "component absent end component;", "u : absent;";
    length: 1, "signal a : bit_vector(1 to 3); signal b : bit_vector(1 to 4);", "process begin wait for 2 ns; a <= b; end process;";
    overflow: 1, "signal n : integer := 2 ** 30;", "n <= n + 2 ** 29 after 1 ns;";
    index: 1, "signal v : bit_vector(3 downto 0); signal n : natural;", "n <= 4 after 3 ns;\nv(n) <= '1';";
    zero_delay_loop: 1, "signal a : bit;", "a <= not a;";
    failed_assertion: 3, "", "process begin wait for 1 ns; assert false report \"wrong\" severity failure; end process;";
}

#[test]
fn top() {
    let folder = Folder::new().with("two.vhd", "entity a is end;\nentity b is end;\n");
    insta::assert_snapshot!(folder.fail(1, "devsc check two.vhd"));
}

#[test]
fn runaway_designs_meet_a_limit() {
    let deep = format!(
        "constant c : integer := {}1{};",
        "(".repeat(20_000),
        ")".repeat(20_000)
    );
    for folder in [
        bench(&deep, ""),
        bench("", "again : entity work.tb;"),
        bench("signal s : bit_vector(natural);", ""),
    ] {
        assert!(
            folder
                .fail(1, "devsc check tb.vhd")
                .contains("error[limit]")
        );
    }
}
