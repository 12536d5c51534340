//! Keeps the README and docs/ true. This crate compiles their Rust, and `netconf-cli/tests/manual` runs their
//! commands, since that needs the binary.
//!
//! ```sh
//! PAGE=files cargo test --workspace --all-features --test manual   # one page's commands, or without PAGE all
//! cargo test --workspace --all-features --test rust_blocks         # the pages' Rust
//! cargo test --workspace --all-features --test structure           # links, and the manual's size
//! ```
//!
//! # Commands
//!
//! A page that shows output has a folder `pages/PAGE/`. That folder is copied to a scratch folder, where one bash
//! runs `setup.sh` (which may be only a comment) and then goes through the page's blocks in order.
//!
//! | fence | what happens |
//! |---|---|
//! | `console` | Each `$ command` is run, and must print the lines below it, on stdout and stderr together. |
//! | `yaml title="a.yaml"`, in any language | The block is written to that file. |
//! | `diff title="a.yaml"` | In that file, the lines with `-` become those with `+`. |
//! | `text output-of="COMMAND"`, in any language | As `console`, but the reader does not see the command. |
//! | `sh`, and any other | Nothing. A command that cannot run here is fenced `sh`, and shows no output. |
//!
//! - `…` stands for any text within a line. Alone on a line, or as `// …`, it stands for any lines or none.
//! - A command goes on in the next line after `\` or `|`. It has no terminal and no input, so it cannot ask.
//! - `$ echo $?` shows an exit code. A command that fails must show either that or some of its output.
//! - A command that ends with `&` is waited for until it has printed what the page shows. A server is given
//!   `--listen 127.0.0.1:8300`, and the test puts a free port in place of 8300.
//! - `cargo` builds in the workspace's target folder, and `../netconf/` in a Cargo.toml is this repository.
//!   Each new set of dependencies or features costs CI a build of the runtime.
//!
//! # Devices
//!
//! `router1`, `router2` and `router3` are embedded devices, which `admin` logs in to with the default key. They
//! serve `yang/`, which is `yang/example-router` unless the page's folder has its own. Each starts with the
//! configuration in `router1.xml` and so on, or else in `router.xml`, or else with none. `inventory.yaml` lists
//! the three, unless the page has its own. `setup.sh` can add devices, or take the place of these:
//!
//! ```sh
//! serve router2 -p other --startup                                         # options of `netconf serve`
//! play mx1 "python3 $REPOSITORY/tests/lab/vendors/device.py junos-comment"  # a program for each session
//! play old1 "netconf replay old1.trace"
//! ```
//!
//! `play` needs paramiko, which `scripts/test` installs in `target/python`. The names come from an ssh_config in
//! a scratch `HOME`, which refuses every host but loopback. TLS and `-F` go around it, so give those 127.0.0.1.
//!
//! # Rust
//!
//! - A block with a `title` is a whole file, and gets nothing hidden. It becomes a module of a test, so its
//!   `#[test]` and `#[tokio::test]` functions run. On a page that runs `$ cargo`, it is left to that command.
//! - Other blocks are statements, which are compiled and not run. Each sees those before it.
//! - In the README and the guides, statements get only `device` and `model`, and must have their own `use`
//!   lines. There `model` and `include_yang!()` are the modules that the routers serve.
//! - In reference pages, statements get the imports in `tests/rust_blocks.rs` and the variables in `given.txt`.
