//! Options, outputs and files.

use crate::bench;
use crate::support::Folder;

fn counter() -> Folder {
    Folder::new().with_example("vhdl/counter.vhd")
}

#[test]
fn generics_are_set_by_their_paths() {
    let folder = counter();
    let output = folder.succeed("devsc run vhdl/counter.vhd --engine interp --set WIDTH=6");
    assert!(
        output.contains("note at 200ns: the count is 20"),
        "{output}"
    );
    assert!(
        folder
            .fail(2, "devsc run vhdl/counter.vhd --set widht=6")
            .contains("width")
    );
    assert!(
        folder
            .fail(1, "devsc run vhdl/counter.vhd --set width=0")
            .contains("outside the range")
    );
    assert!(
        folder
            .fail(1, "devsc run vhdl/counter.vhd --set dut.width=5")
            .contains("elements")
    );
}

#[test]
fn the_ports_of_the_top_entity_take_events() {
    let folder = counter().with(
        "in.ev",
        "1ns reset 1\n2ns reset 0\n2ns clk 0\n3ns clk 1\n4ns clk 0\n5ns clk 1\n",
    );
    folder.succeed("devsc run vhdl/counter.vhd --top counter --engine interp --events in.ev --vars count --csv out.csv");
    assert_eq!(
        folder.column("out.csv", "count"),
        ["UUUU", "0000", "0001", "0010"]
    );
}

#[test]
fn files_come_in_any_order_and_a_library_is_a_folder() {
    let top = "library parts; use parts.sizes.all; entity tb is end;";
    let body =
        "architecture a of tb is begin assert false report integer'image(size) severity note; end;";
    let folder = Folder::new().with("top.vhd", top).with("body.vhd", body);
    let folder = folder.with(
        "parts/sizes.vhd",
        "package sizes is constant size : integer := 7; end;",
    );
    assert!(
        folder
            .succeed("devsc run body.vhd top.vhd --engine interp")
            .contains("note at 0s: 7")
    );
}

#[test]
fn a_constant_can_be_read_from_a_file() {
    let loader = "impure function load return integer is
        use std.textio.all;
        file rom : text open read_mode is \"rom.txt\";
        variable l : line;
        variable n : integer;
    begin readline(rom, l); read(l, n); return n; end;
    signal s : bit_vector(1 to load);";
    let folder = bench(loader, "").with("rom.txt", "3\r\n");
    folder.succeed("devsc run tb.vhd --csv out.csv");
    assert_eq!(folder.column("out.csv", "s"), ["000"]);
}

#[test]
fn a_design_writes_neither_outside_its_folder_nor_over_its_source() {
    for (name, why) in [
        ("../escaped.txt", "only below the current folder"),
        ("tb.vhd", "sources"),
    ] {
        let text = format!(
            "entity tb is end; architecture a of tb is begin process file f : std.textio.text open write_mode is \"{name}\"; begin wait; end process; end;"
        );
        let folder = Folder::new().with("inner/tb.vhd", &text);
        let output = folder
            .command("devsc")
            .current_dir(folder.path("inner"))
            .args(["run", "tb.vhd"])
            .output()
            .unwrap();
        assert!(String::from_utf8_lossy(&output.stderr).contains(why));
        assert!(!folder.path("escaped.txt").exists());
        assert_eq!(folder.read("inner/tb.vhd"), text);
    }
}

#[test]
fn a_dump_has_fields_names_and_reals_and_runs_to_the_stop_time() {
    let declarations =
        "type mode is (idle, busy); type job is record state : mode; load : real; end record;
        signal j : job := (idle, 0.0); signal v : bit_vector(1 to 3); signal n : integer := 2;";
    let folder = bench(
        declarations,
        "j <= (busy, 1.5) after 1 ns; v(2) <= '1' after 2 ns; n <= 5 after 2 ns;",
    );
    folder.succeed("devsc run tb.vhd --engine interp --until 10ns --vcd out.vcd");
    insta::assert_snapshot!(folder.read("out.vcd").split_once('\n').unwrap().1);
}

#[test]
fn a_dump_follows_a_quantity_between_events() {
    let folder = bench("quantity x : real;", "x == 2.0 * now;");
    folder.succeed("devsc run tb.vhd --engine interp --until 1 --interval 0.5 --vcd out.vcd");
    assert!(
        folder
            .read("out.vcd")
            .ends_with("#500000000000000\nr1e0 !\n#1000000000000000\nr2e0 !\n")
    );
}

#[test]
fn instances_share_a_model() {
    let statements =
        "chain : for k in 1 to 50 generate v(k) <= not v(k - 1) after 1 ns; end generate;";
    let ir = bench("signal v : bit_vector(0 to 50);", statements).succeed("vhdlc tb.vhd --emit ir");
    // The first stage has no input, as nothing drives `v(0)`.
    assert_eq!(ir.matches("atomic tb_drive_v").count(), 2, "{ir}");
}
