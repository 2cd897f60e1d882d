#pragma once

#include <map>

#include "harness/trace/recorded.hpp"
#include "sim/meter/meter.hpp"
#include "sim/meter/reason.hpp"

namespace metersim {

/// An exchange of a trace taken apart. It points into the exchange.
struct Decoded {
  const Recorded* recorded = nullptr;
  ByteView heading;  ///< The frame that says who was asked for what: the request, or else the reply.
  std::optional<UnitId> unit;
  std::optional<std::uint8_t> function;  ///< Without the exception flag. For DL/T 645, the command.
  std::optional<Request> request;        ///< Of a Modbus request that has a function code.
  std::optional<dlt645::Frame> dlt645;   ///< `heading`, if it is a sound DL/T 645 frame.
  std::string request_error;             ///< Why the request is itself broken. Empty if it is not.
  const Profile* profile = nullptr;      ///< Of the meter that it is addressed to, if one was given.
  Cause refusal = Cause::none;           ///< What that meter would have refused it for,
  std::string why;                       ///< and that in words.

  [[nodiscard]] bool has_problem() const {
    return recorded->anomalies.any() || !request_error.empty() || refusal != Cause::none;
  }
  /// "line" or "packet"
  [[nodiscard]] std::string_view place_name() const;
  /// What a well-formed request reads, or else writes.
  [[nodiscard]] std::optional<AddressRange> range() const;
};

/// Takes exchanges apart, and puts their requests to the meters given. Those start at their defaults and take the
/// trace's writes, so that a password opens a lock for the requests after it.
class Decoder {
 public:
  /// Each is PROFILE[@UNIT[-UNIT]]. A single one without a unit id stands for every unit. Throws an InputError.
  explicit Decoder(const std::vector<std::string>& meters);

  /// The profile to find frames with: the one that all meters share, or else null.
  [[nodiscard]] const ProfilePtr& common_profile() const { return common_; }
  Decoded decode(const Recorded& exchange);

 private:
  Meter* meter_for(const Decoded& decoded);
  void ask(Meter& meter, Decoded& decoded);

  std::map<UnitId, Meter> meters_;
  ProfilePtr common_;
  bool any_unit_ = false;
  Duration now_{};
  Bytes scratch_;
};

}  // namespace metersim
