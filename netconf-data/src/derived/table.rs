//! The schema of a derived type: its description, written as a table like a generated model's.

use std::fmt::Write;

use super::description::{Content, Holding, Member, Module, ValueType};
use crate::schema::{Node, Schema};

/// What a derived struct with a module of its own is.
pub enum Top {
    /// Its members are top-level nodes.
    Module,
    Rpc {
        name: &'static str,
        output: &'static [Member],
    },
    Notification {
        name: &'static str,
    },
}

/// The node whose children are these members.
pub fn node(module: Module, top: Top, members: &'static [Member]) -> &'static Node {
    let mut writer =
        Writer { modules: vec![module], types: String::new(), type_count: 0, nodes: "root\n".into() };
    let id = match top {
        Top::Module => {
            writer.members(members, 1, 0);
            0
        }
        Top::Rpc { name, output } => {
            writer.line(1, format_args!("rpc {name} module=0\n  input input"));
            writer.members(members, 3, 0);
            writer.line(2, format_args!("output output"));
            writer.members(output, 3, 0);
            2
        }
        Top::Notification { name } => {
            writer.line(1, format_args!("notification {name} module=0"));
            writer.members(members, 2, 0);
            1
        }
    };
    let modules = writer.modules.iter().map(|Module { name, namespace }| {
        format!("module {name} {} {name} yang-1.1 implemented\n", quoted(namespace))
    });
    let table = format!("format 1\n{}{}{}", modules.collect::<String>(), writer.types, writer.nodes);
    Schema::from_table(&table).expect("the derive has checked the description").node(id)
}

struct Writer {
    modules: Vec<Module>,
    types: String,
    type_count: usize,
    nodes: String,
}

impl Writer {
    fn line(&mut self, depth: usize, text: std::fmt::Arguments<'_>) {
        _ = writeln!(self.nodes, "{:depth$}{text}", "");
    }

    fn members(&mut self, members: &[Member], depth: usize, module: usize) {
        members.iter().for_each(|member| self.member(member, depth, module));
    }

    fn module(&mut self, member: &Member, outer: usize) -> usize {
        let Some(module) = member.module else { return outer };
        self.modules.iter().position(|known| *known == module).unwrap_or_else(|| {
            self.modules.push(module);
            self.modules.len() - 1
        })
    }

    fn member(&mut self, member: &Member, depth: usize, outer: usize) {
        let (module, is_many) = (self.module(member, outer), matches!(member.holding, Holding::Many));
        let (keyword, own) = match member.content {
            Content::Value(ty) => {
                (if is_many { "leaf-list" } else { "leaf" }, format!("type={}", self.ty(ty, member)))
            }
            Content::Any => ("anydata", String::new()),
            Content::Choice(_) => ("choice", String::new()),
            Content::Struct(members) => match member.holding {
                Holding::Many => ("list", format!("keys={}", members.iter().filter(|it| it.key).count())),
                Holding::Optional => ("container", "presence".into()),
                _ => ("container", String::new()),
            },
        };
        let flags = [
            (member.is_required(), " required"),
            (member.is_required() && keyword != "container", " mandatory"),
            (member.state, " state"),
            (member.secret, " secret"),
            (member.ordered, " user-ordered"),
        ];
        let flags: String = flags.iter().filter(|(is_set, _)| *is_set).map(|(_, flag)| *flag).collect();
        self.line(depth, format_args!("{keyword} {} module={module}{flags} {own}", member.name));
        match member.content {
            Content::Struct(members) => self.members(&member.hand_down(members), depth + 1, module),
            Content::Choice(cases) => {
                member.hand_down(cases).iter().for_each(|case| self.case(case, depth + 1, module))
            }
            _ => {}
        }
    }

    fn case(&mut self, case: &Member, depth: usize, outer: usize) {
        let module = self.module(case, outer);
        self.line(
            depth,
            format_args!("case {} module={module}{}", case.name, if case.state { " state" } else { "" }),
        );
        match (case.holding, case.content) {
            (Holding::Case, Content::Struct(members)) => {
                self.members(&case.hand_down(members), depth + 1, module)
            }
            _ => self.member(case, depth + 1, module),
        }
    }

    /// Adds a type, and gives its number.
    fn ty(&mut self, ty: ValueType, member: &Member) -> usize {
        let labels = |keyword: &str, names: &[&str]| {
            let label = |(value, name): (usize, &&str)| format!("\n label {} {value}", quoted(name));
            keyword.to_owned() + &names.iter().enumerate().map(label).collect::<String>()
        };
        let (mut text, scale) = match ty {
            ValueType::Integer(name) | ValueType::Unrestricted(&[name]) => (name.to_owned(), 1),
            ValueType::Decimal(digits) => (format!("decimal64 {digits}"), 10_i128.pow(digits.into())),
            ValueType::String => ("string".into(), 1),
            ValueType::Binary => ("binary".into(), 1),
            ValueType::Enumeration(names) => (labels("enumeration", names), 1),
            ValueType::Bits(names) => (labels("bits", names), 1),
            ValueType::Unrestricted(members) => {
                let numbers: Vec<String> =
                    members.iter().map(|name| self.add_type(name).to_string()).collect();
                (format!("union {}", numbers.join(" ")), 1)
            }
        };
        for (keyword, parts) in [("range", member.range), ("length", member.length)] {
            text.extend((!parts.is_empty()).then(|| format!("\n {keyword}")));
            text.extend(parts.iter().map(|(low, high)| format!(" {} {}", low * scale, high * scale)));
        }
        text.extend(member.patterns.iter().map(|pattern| format!("\n pattern {}", quoted(pattern))));
        self.add_type(&text)
    }

    fn add_type(&mut self, text: &str) -> usize {
        self.types.extend(["type ", text, "\n"]);
        self.type_count += 1;
        self.type_count - 1
    }
}

fn quoted(text: &str) -> String {
    let escaped = |c: char| {
        if c.is_control() || matches!(c, '"' | '\\') { c.escape_unicode().to_string() } else { c.into() }
    };
    format!("\"{}\"", text.chars().map(escaped).collect::<String>())
}
