//! Any rpc or action of a generated model.

use crate::client::{Reply, Session};
use crate::data::path::form::Form;
use crate::data::path::reach::Exact;
use crate::data::schema::Node;
use crate::data::tree::{Fields, Struct};
use crate::data::xml::decode::Mode;
use crate::data::xml::encode::Encoder;
use crate::data::xml::{self, document};
use crate::path::Place;
use crate::protocol::RawReply;
use crate::{Action, DataError, Decoded, Error, InstanceId, Path, Rpc};

impl Session {
    /// Calls an rpc, such as `model::rpc::SetCurrentDatetime::new(now)`.
    pub async fn call<R: Rpc>(&self, request: R) -> Result<Reply<R::Output>, Error> {
        output(R::schema_node(), self.send_rpc(&request).await?)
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
        let operation = action_xml(&parent.as_ref().as_raw().id, A::schema_node(), &request)
            .map_err(Error::InvalidData)?;
        output(A::schema_node(), self.call_xml(operation).await?)
    }

    pub(super) async fn send_rpc(&self, request: &impl Rpc) -> Result<RawReply, Error> {
        self.call_xml(xml::to_string(request).map_err(Error::InvalidData)?).await
    }
}

/// Reads a reply, and keeps its warnings beside the result.
pub(super) fn decode<T>(
    mut reply: RawReply,
    read: impl FnOnce(&str) -> Result<Decoded<T>, DataError>,
) -> Result<Reply<T>, Error> {
    Ok(Reply::new(read(reply.as_str()).map_err(Error::InvalidReply)?, reply.take_warnings()))
}

fn output<T: Struct>(input: &'static Node, reply: RawReply) -> Result<Reply<T>, Error> {
    let node = input.parent().map_or(input, |operation| operation.children[1]);
    let mut output = T::blank();
    decode(reply, |text| Ok(document::read(&mut output, node, text, Mode::Reply)?.with(output)))
}

fn action_xml(parent: &InstanceId, input: &'static Node, request: &dyn Fields) -> Result<String, DataError> {
    let mut encoder = Encoder::default();
    encoder.out.push_str("<action xmlns=\"urn:ietf:params:xml:ns:yang:1\">");
    encoder.below(parent, &Encoder::default().finish(input, request)?)?;
    Ok(encoder.out + "</action>")
}
