#pragma once

#include "harness/trace/recorded.hpp"
#include "sim/profile/profile.hpp"

namespace metersim {

// What can be told of bytes in a trace, which rarely says what protocol they are in. `profile` may be null.

/// A sound frame at the start of some bytes.
struct Shape {
  Protocol protocol = Protocol::rtu;
  std::size_t size = 0;  ///< 0 when there is none.

  explicit operator bool() const { return size != 0; }
};

/// These need the frame to have the length that its function gives a request, or a reply. `likely` is tried first.
Shape request_at(ByteView bytes, Protocol likely, const Profile* profile);
Shape reply_at(ByteView bytes, Protocol likely, const Profile* profile);
/// All of `bytes` as one frame with the right check value or length field, whatever its function makes of it.
Shape whole_frame(ByteView bytes, Protocol likely);

/// The protocol that bytes which make no sound frame look most like.
Protocol guess_protocol(ByteView bytes, Protocol likely);

/// The size that a frame which starts so sets out to have; a lower bound while its header is incomplete. 0 if unknown.
std::size_t intended_request_size(Protocol protocol, ByteView start, const Profile* profile);
std::size_t intended_reply_size(Protocol protocol, ByteView start, const Profile* profile);

/// The fields in which a sound reply does not suit a request of the same protocol.
Anomalies disagreements(Protocol protocol, ByteView request, ByteView reply, const Profile* profile);

/// Whether `bytes` begin as a reply to `request` would, for as far as they go.
bool begins_reply_to(Protocol protocol, ByteView request, ByteView bytes);

bool is_exception(Protocol protocol, ByteView reply);
/// Whether silence is the right answer.
bool is_broadcast(Protocol protocol, ByteView request);

}  // namespace metersim
