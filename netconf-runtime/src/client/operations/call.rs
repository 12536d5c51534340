//! Any rpc or action of a model.

use netconf_data::reply::Outputs;

use crate::client::{Reply, Session};
use crate::path::form::Form;
use crate::path::{Exact, Place};
use crate::protocol::{Fault, RawReply};
use crate::schema::{Node, NodeKind};
use crate::xml::{self, Mode, Nested, Reader, Writer, YANG_NAMESPACE};
use crate::{Action, Data, DataError, DataErrorKind, Decoded, Error, InstanceId, Path, Rpc, Schema, Tree};

impl Session {
    /// Calls an rpc, such as `model::rpc::SetCurrentDatetime::new(now)`.
    ///
    /// A reply that has content, none of which can be read, is an [`Error::InvalidReply`], though the device has
    /// carried the rpc out. For Junos, see also [`Reply::routing_engines`].
    pub async fn call<R: Rpc>(&self, request: R) -> Result<Reply<R::Output>, Error> {
        let reply = self.send_rpc(&request).await?;
        output(Node::of::<R>(), reply, Outputs::of_rpc::<R>)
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
        let operation =
            action_xml(&parent.as_ref().to_instance_id(), &request).map_err(Error::InvalidData)?;
        let reply = self.call_xml(operation).await?;
        output(Node::of::<A>(), reply, Outputs::of_action::<A>)
    }

    /// Calls an rpc or action of a model that was loaded at run time, and reads its output.
    ///
    /// `operation` is the rpc's element, or an action inside its ancestors, with or without `<action>`
    /// around them. It is read strictly, so a typo is an error before anything is sent.
    pub async fn call_untyped(&self, schema: &'static Schema, operation: &str) -> Result<Reply<Tree>, Error> {
        let (found, input) = find_operation(schema, operation)?;
        let request = xml::read_into(Tree::of(input), &found.xml, Mode::Strict)?.data;
        self.check_values(&request)?;
        let operation = match found.node.kind() {
            NodeKind::Action => action_xml(&found.parent, &request)?,
            _ => xml::to_string(&request)?,
        };
        output(input, self.call_xml(self.spelt(operation)?).await?, |reply| Outputs::untyped(input, reply))
    }

    /// Calls an rpc that has no output.
    pub(in crate::client) async fn run<R: Rpc>(&self, request: R) -> Result<Reply<()>, Error> {
        let reply = self.send_rpc(&request).await?;
        decode(reply, |reply| Ok(Outputs::of_rpc::<R>(reply)?.output.with(())))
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

/// Reads the reply to an operation, which must not pass for an empty one if it is not.
fn output<T>(
    input: &Node,
    mut reply: RawReply,
    read: impl FnOnce(&str) -> Result<Outputs<T>, DataError>,
) -> Result<Reply<T>, Error> {
    let has_no_output =
        input.parent().and_then(Node::output).is_none_or(|node| node.data_children().is_empty());
    let is_all_that_is_due = reply.is_ok() && has_no_output;
    let Outputs { output, routing_engines, is_empty, .. } =
        read(reply.as_str()).map_err(Error::InvalidReply)?;
    let reply = Reply::new(output, reply.take_warnings()).with_routing_engines(routing_engines);
    match reply.findings().first() {
        Some(finding) if is_empty && !is_all_that_is_due => Err(Error::InvalidReply(finding.clone())),
        _ => Ok(reply),
    }
}

fn action_xml(parent: &InstanceId, request: &dyn Data) -> Result<String, DataError> {
    Writer::new().start("action").namespace("", YANG_NAMESPACE).data(parent, request).finish()
}

/// The operation, and its input.
fn find_operation(schema: &'static Schema, xml: &str) -> Result<(Nested, &'static Node), DataError> {
    // This refuses a second element, which would not be sent.
    let xml =
        xml::normalize(xml).map_err(|error| DataError::new(DataErrorKind::Syntax, Fault::syntax(error)))?;
    let mut reader = Reader::new(&xml);
    let mut name = reader.next_element()?.unwrap_or_default();
    if name == "action" && reader.namespace() == YANG_NAMESPACE {
        name = reader.next_element()?.unwrap_or_default();
    }
    let cause = format!("the model has no rpc or action at <{name}> in {:?}", reader.namespace());
    let found = Nested::find(&mut reader, schema, Mode::Reply)?;
    let operation = found.and_then(|found| found.node.input().map(|input| (found, input)));
    operation.ok_or_else(|| DataError::new(DataErrorKind::UnknownNode, cause))
}
