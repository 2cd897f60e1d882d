#pragma once

#include <list>

#include "harness/evidence/place.hpp"

namespace metersim {

/// Which reading appears where in a master's output, as learned from its clean runs.
class OutputLayout {
 public:
  /// If the readings moved, the first and the last run must have had the same ones, and the others other ones.
  OutputLayout(std::vector<Trial> clean, std::optional<Regex> match, bool is_daemon);
  OutputLayout(const OutputLayout&) = delete;
  OutputLayout& operator=(const OutputLayout&) = delete;

  [[nodiscard]] bool is_daemon() const { return lesson_.is_daemon; }
  [[nodiscard]] bool has_match() const { return match_.has_value(); }
  [[nodiscard]] bool reads_no_reading() const { return lesson_.steady_rule != SteadyRule::readings; }
  [[nodiscard]] const std::vector<const Transcript*>& clean_runs() const { return lesson_.runs; }
  [[nodiscard]] const Trial& clean() const { return trials_.front(); }
  [[nodiscard]] const std::map<PlaceKey, OutputPlace>& places() const { return places_; }
  [[nodiscard]] bool has_field(OutputField::Kind kind) const;

  /// Takes another run's output apart in the same way; or as far as it can in `notation`.
  [[nodiscard]] Transcript read(const Trial& trial, std::optional<Notation> notation = std::nullopt) const;

  /// Gives each derived field what it shows in these runs with steady readings. One that differs in them is no longer
  /// judged.
  void learn_steady_texts(std::span<const Trial> steady);

 private:
  void learn(const Notations& chosen);
  [[nodiscard]] std::size_t digits_tied(Source source) const;
  void drop_debug_fields();

  std::vector<Trial> trials_;
  std::optional<Regex> match_;
  Notations notations_{};
  std::list<Transcript> transcripts_;
  Lesson lesson_;
  std::map<PlaceKey, OutputPlace> places_;
};

}  // namespace metersim
