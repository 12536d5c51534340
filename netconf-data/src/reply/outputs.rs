//! The reply to an rpc or action.

use crate::schema::Node;
use crate::tree::{Fields, Struct, is_empty};
use crate::xml::{Mode, document};
use crate::{Action, DataError, Decoded, Rpc, Tree};

/// What the reply to an rpc or action holds.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outputs<T> {
    /// The output. Of several, it is the first, with a finding for each further one.
    pub output: Decoded<T>,
    /// The name and the output of each routing engine, if Junos answered once for each.
    pub routing_engines: Vec<(String, Decoded<T>)>,
    /// Whether nothing is set in any of them.
    pub is_empty: bool,
}

impl<T: Struct> Outputs<T> {
    /// Reads the reply to an rpc.
    pub fn of_rpc<R: Rpc<Output = T>>(reply: &str) -> Result<Self, DataError> {
        read(output_of(R::schema_node())?, reply, T::blank)
    }

    /// Reads the reply to an action.
    pub fn of_action<A: Action<Output = T>>(reply: &str) -> Result<Self, DataError> {
        read(output_of(A::schema_node())?, reply, T::blank)
    }
}

impl Outputs<Tree> {
    /// Reads the reply to the rpc or action that has this input.
    pub fn untyped(input: &'static Node, reply: &str) -> Result<Self, DataError> {
        let node = output_of(input)?;
        read(node, reply, || Tree::of(node))
    }
}

fn output_of(input: &'static Node) -> Result<&'static Node, DataError> {
    input.parent().and_then(Node::output).ok_or_else(|| DataError::invalid("it is no input of an operation"))
}

fn read<T: Fields>(node: &'static Node, reply: &str, blank: impl Fn() -> T) -> Result<Outputs<T>, DataError> {
    let routing_engines = document::read_engines(&blank, node, reply)?;
    let mut content = blank();
    let output = document::read(&mut content, node, reply, Mode::Reply)?.with(content);
    let is_blank =
        |output: &Decoded<T>| (0..node.children().len()).all(|index| is_empty(output.data.field(index)));
    let is_empty = is_blank(&output) && routing_engines.iter().all(|(_, output)| is_blank(output));
    Ok(Outputs { output, routing_engines, is_empty })
}
