#pragma once

#include <set>

#include "cli/flags.hpp"
#include "sim/base/line_sink.hpp"
#include "sim/session/exchange.hpp"

namespace metersim::cli {

struct LogFlags {
  std::string journal;
  bool quiet = false;

  void add_to(const Command& command);
};

/// Shows each exchange on the terminal and writes it to the journal, as the flags say.
class ExchangeLog final : public Observer {
 public:
  /// `terminal` is standard output or standard error. Throws an InputError.
  ExchangeLog(const LogFlags& flags, int terminal);

  /// Empties the journal. Call it once the start has succeeded, so that a failed one spares an old journal.
  void begin();
  void observe(const Exchange& exchange) override;
  /// Text of the command's own, in order with the lines of the exchanges.
  void say(std::string_view lines) { terminal_.write(lines); }

 private:
  void tell(std::string_view kind, const std::string& text);

  bool quiet_;
  bool colour_;
  LineSink terminal_;
  std::optional<LineSink> errors_;  ///< Standard error, once it is needed and unless the terminal is that.
  bool terminal_is_errors_;
  std::optional<ReservedOutput> journal_file_;
  std::optional<LineSink> journal_;
  std::uint64_t sequence_ = 0;
  std::string entry_;
  std::set<std::string> warned_;
  bool told_of_stop_bits_ = false;
};

}  // namespace metersim::cli
