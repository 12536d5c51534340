//! `tree`, by RFC 8340 and RFC 8791 §3. pyang draws the same nodes, with the same marks.

use crate::Desk;

fn draw(base: &str, more: &str, arguments: &str) -> String {
    let desk = Desk::new();
    for (name, body) in [("base", base), ("more", more)] {
        let head = "yang-version 1.1; import ietf-yang-structure-ext { prefix sx; }";
        let text = format!("module {name} {{ namespace urn:{name}; prefix {name}; {head} {body} }}");
        desk.write(&format!("{name}.yang"), text);
    }
    desk.run(format!("tree -p . {arguments}")).exits(0).out
}

#[test]
fn choices_are_drawn_as_they_are_written() {
    let body = "choice open; choice mode { mandatory true; case plain; container old { status obsolete; } }";
    let expected = "\
module: base
  +--rw (open)?
  +--rw (mode)
     +--:(plain)
     o--:(old)
        o--rw old
";
    assert_eq!(draw(body, "", "-m base"), expected);
}

#[test]
fn a_choice_of_state_goes_with_the_state() {
    let body = "container c { choice h { container s { config false; } } choice e { config false; } }";
    assert_eq!(draw(body, "", "-m base --no-state"), "module: base\n  +--rw c\n");
}

#[test]
fn augments_name_their_targets_as_their_module_does() {
    let more = "import base { prefix b; } sx:augment-structure /b:s { container t; } sx:structure empty;
        augment /b:h { case plain; }";
    let expected = "\
module: more

  augment /b:h:
    +--:(plain)

  structure empty:

  augment-structure /b:s:
    +-- t
";
    assert_eq!(draw("choice h; sx:structure s;", more, "-m more"), expected);
}

#[test]
fn a_feature_is_named_once() {
    let body = "feature f; grouping g { container c { if-feature f; } } uses g { if-feature f; }";
    assert_eq!(draw(body, "", "-m base"), "module: base\n  +--rw c {f}?\n");
}
