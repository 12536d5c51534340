//! Any rpc or action of a model.

use crate::client::{Reply, Session, nested};
use crate::data::edit::write::YANG_NAMESPACE;
use crate::data::path::form::Form;
use crate::data::path::reach::Exact;
use crate::data::schema::{Kind, Node};
use crate::data::tree::{Fields, Struct, is_empty};
use crate::data::xml::decode::{Mode, syntax};
use crate::data::xml::encode::Encoder;
use crate::data::xml::reader::Reader;
use crate::data::xml::{self, document};
use crate::path::Place;
use crate::protocol::{RawReply, fragment};
use crate::{Action, DataError, DataErrorKind, Decoded, Error, InstanceId, Path, Rpc, Schema, Tree};

impl Session {
    /// Calls an rpc, such as `model::rpc::SetCurrentDatetime::new(now)`.
    ///
    /// A reply that has content, none of which can be read, is an [`Error::InvalidReply`], though the device has
    /// carried the rpc out. For Junos, see also [`Reply::routing_engines`].
    pub async fn call<R: Rpc>(&self, request: R) -> Result<Reply<R::Output>, Error> {
        let reply = self.send_rpc(&request).await?;
        output(R::schema_node(), reply, R::Output::blank)
    }

    /// Calls an action on the container or list entry at a path (RFC 7950 §7.15.2).
    pub async fn call_on<A, P>(
        &self,
        parent: impl AsRef<Path<P>>,
        request: A,
    ) -> Result<Reply<A::Output>, Error>
    where
        A: Action,
        P: Place<Form: Form<Item = A::Parent>, Reach: Exact>,
    {
        self.check_values(&request)?;
        let operation = action_xml(&parent.as_ref().as_raw().id, A::schema_node(), &request)
            .map_err(Error::InvalidData)?;
        let reply = self.call_xml(operation).await?;
        output(A::schema_node(), reply, A::Output::blank)
    }

    /// Calls an rpc or action of a model that was loaded at run time, and reads its output.
    ///
    /// `operation` is the rpc's element, or an action inside its ancestors, with or without `<action>`
    /// around them. It is read strictly, so a typo is an error before anything is sent.
    pub async fn call_untyped(&self, schema: &'static Schema, operation: &str) -> Result<Reply<Tree>, Error> {
        let found = find_operation(schema, operation)?;
        let (input, output_node) = (found.node.children[0], found.node.children[1]);
        let mut request = Tree::of(input);
        document::read(&mut request, input, &found.xml, Mode::Strict)?;
        self.check_values(&request)?;
        let operation = match found.node.kind {
            Kind::Action => action_xml(&found.parent, input, &request)?,
            _ => xml::to_string(&request)?,
        };
        output(input, self.call_xml(self.spelt(operation)?).await?, || Tree::of(output_node))
    }

    /// Calls an rpc that has no output.
    pub(in crate::client) async fn run<R: Rpc>(&self, request: R) -> Result<Reply<()>, Error> {
        let reply = self.send_rpc(&request).await?;
        Ok(read_output(output_of(R::schema_node()), reply, R::Output::blank())?.map(drop))
    }

    async fn send_rpc(&self, request: &impl Rpc) -> Result<RawReply, Error> {
        self.check_values(request)?;
        self.call_xml(self.spelt(xml::to_string(request).map_err(Error::InvalidData)?)?).await
    }

    /// An operation in the spelling that the device takes.
    pub(in crate::client) fn spelt(&self, operation: String) -> Result<String, Error> {
        match self.state.rules.respell {
            Some(respell) => respell(operation).map_err(Error::InvalidData),
            None => Ok(operation),
        }
    }
}

/// Reads a reply, and keeps its warnings beside the result.
pub(in crate::client) fn decode<T>(
    mut reply: RawReply,
    read: impl FnOnce(&str) -> Result<Decoded<T>, DataError>,
) -> Result<Reply<T>, Error> {
    Ok(Reply::new(read(reply.as_str()).map_err(Error::InvalidReply)?, reply.take_warnings()))
}

fn output_of(input: &'static Node) -> &'static Node {
    input.parent().map_or(input, |operation| operation.children[1])
}

fn read_output<T: Fields>(node: &'static Node, reply: RawReply, mut output: T) -> Result<Reply<T>, Error> {
    decode(reply, |text| Ok(document::read(&mut output, node, text, Mode::Reply)?.with(output)))
}

/// Reads the reply to an operation, which must not pass for an empty one if it is not.
fn output<T: Fields>(
    input: &'static Node,
    reply: RawReply,
    blank: impl Fn() -> T,
) -> Result<Reply<T>, Error> {
    let node = output_of(input);
    let is_all_that_is_due = reply.is_ok() && node.members.is_empty();
    let engines = document::read_engines(&blank, node, reply.as_str()).map_err(Error::InvalidReply)?;
    let reply = read_output(node, reply, blank())?.with_routing_engines(engines);

    let is_blank = |output: &T| (0..node.children.len()).all(|index| is_empty(output.field(index)));
    let has_output = !is_blank(&reply) || reply.routing_engines().iter().any(|(_, output)| !is_blank(output));
    match reply.findings().first() {
        Some(finding) if !has_output && !is_all_that_is_due => Err(Error::InvalidReply(finding.clone())),
        _ => Ok(reply),
    }
}

fn action_xml(parent: &InstanceId, input: &'static Node, request: &dyn Fields) -> Result<String, DataError> {
    let mut encoder = Encoder::default();
    encoder.out.extend(["<action xmlns=\"", YANG_NAMESPACE, "\">"]);
    encoder.below(parent, &Encoder::default().finish(input, request)?)?;
    Ok(encoder.out + "</action>")
}

fn find_operation(schema: &'static Schema, xml: &str) -> Result<nested::Nested, DataError> {
    // This refuses a second element, which would not be sent.
    let xml = fragment::normalize(xml).map_err(|fault| DataError::new(DataErrorKind::Syntax, fault))?;
    let mut reader = Reader::new(&xml);
    let mut name = reader.next_element().map_err(syntax)?.unwrap_or_default();
    if name == "action" && reader.namespace() == YANG_NAMESPACE {
        name = reader.next_element().map_err(syntax)?.unwrap_or_default();
    }
    let cause = format!("the model has no rpc or action at <{name}> in {:?}", reader.namespace());
    let found = nested::find(&mut reader, name, schema.root())?;
    let operation = found.filter(|found| matches!(found.node.kind, Kind::Rpc | Kind::Action));
    operation.ok_or_else(|| DataError::new(DataErrorKind::UnknownNode, cause))
}
