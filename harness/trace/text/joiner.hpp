#pragma once

#include "harness/trace/text/passage.hpp"

namespace metersim::logs {

/// The second stage: joins rows whose line ends say nothing of the wire. Those are wrapped lines, the rows of a dump,
/// and logs with a line for each byte.
class Joiner {
 public:
  explicit Joiner(PassageSink next) : next_(std::move(next)) {}

  void add(LogRow row);
  void add_note(Passage note);
  /// Passes on what is held.
  void finish();

 private:
  void end_dump(bool has_odd_size);
  [[nodiscard]] bool continues(const LogRow& row) const;
  [[nodiscard]] bool continues_dump(const LogRow& row) const;
  [[nodiscard]] bool continues_column(const LogRow& row) const;
  [[nodiscard]] bool may_be_wrapped(const LogRow& row) const;
  [[nodiscard]] bool continues_frame(const LogRow& row) const;
  [[nodiscard]] bool is_worth_an_interruption(const LogRow& row) const;
  void bridge_dump_gap(const LogRow& row);
  bool join(const LogRow& row);
  void begin(LogRow row);
  void pass_on_front();

  PassageSink next_;
  std::optional<LogRow> open_;  ///< Its passage grows. Its other fields are those of its latest row.
  std::size_t last_row_size_ = 0;
  bool counts_in_octal_ = false;            ///< The latest dump does, as `od` does.
  bool is_column_ = false;                  ///< Every row has had one byte.
  std::optional<LogRow> skipped_;           ///< The last row, if it was taken for another program's number.
  std::optional<Passage> error_in_column_;  ///< It is passed on after the open column.
};

}  // namespace metersim::logs
