#pragma once

#include "sim/wire/framer.hpp"
#include "sim/wire/request.hpp"

namespace metersim {

/// What a framer must know of the devices on its line: a request's length depends on what its function code means to
/// the device addressed.
class Dialects {
 public:
  virtual ~Dialects() = default;
  [[nodiscard]] virtual bool serves(UnitId unit) const = 0;
  [[nodiscard]] virtual Operation operation(UnitId unit, FunctionCode code) const = 0;
};

/// Finds Modbus RTU requests and DL/T 645 frames in the bytes of a serial line.
///
/// Ptys, USB adapters and TCP keep no timing, so frames are found by length and check value, and are handed out as soon
/// as they are complete. A frame that starts where the last ended is waited for, whatever its data looks like. Once
/// that fails, the earliest sound frame to end wins and what precedes it is junk. Silence only ends frames of unknown
/// length and gives up on cut ones.
class SerialFramer {
 public:
  explicit SerialFramer(const Dialects& dialects) : dialects_(dialects) {}

  void feed(ByteView bytes) { buffer_.add(bytes); }
  Piece next(Silence silence = Silence::none);
  [[nodiscard]] bool holding() const { return !buffer_.held().empty(); }

 private:
  /// What starts at some offset.
  struct Probe {
    std::size_t offset = 0;
    std::size_t size = 0;  ///< Of the sound frame there, or 0.
    Protocol protocol = Protocol::rtu;
    bool is_reply = false;    ///< Another device's Modbus reply.
    bool unfinished = false;  ///< More bytes could complete a frame of known length.
  };

  [[nodiscard]] Probe probe(std::size_t offset) const;
  [[nodiscard]] Probe hunt(std::size_t first_offset, bool at_end_only) const;
  [[nodiscard]] Probe ended_by_silence(Silence silence) const;
  [[nodiscard]] bool may_go_on(std::size_t offset) const;
  Piece after_silence(Silence silence);
  Piece take(const Probe& found);
  Piece take_junk(std::size_t size);

  const Dialects& dialects_;
  FrameBuffer buffer_;
  Probe found_;                      ///< The frame that follows the junk just handed out.
  bool in_step_ = true;              ///< The held bytes start where a frame ended or after a silence.
  std::vector<std::size_t> pauses_;  ///< Offsets in the held bytes at which the line paused.
};

}  // namespace metersim
