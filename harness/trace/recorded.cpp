#include "harness/trace/recorded.hpp"

namespace metersim {

std::string to_text(const Anomalies& anomalies) {
  std::string text;
  for (std::size_t i = 0; i < anomaly_names.size(); ++i) {
    if (anomalies.test(i)) text.append(text.empty() ? "" : ", ").append(anomaly_names.at(i));
  }
  return text;
}

bool Recorded::was_followed_at_once() const {
  return framing->has_transaction_ids && waited && *waited < shortest_timeout;
}

Anomalies Recorded::problems() const {
  // A USB adapter hands over bytes every 16 ms, and a busy computer may miss a turn or two.
  constexpr auto harmless_pause = std::chrono::milliseconds(50);
  Anomalies left = anomalies;
  if (master_gave_up) return left;
  if (was_followed_at_once() || is_in_a_pipeline) left.remove(Anomaly::late);
  if (longest_pause <= harmless_pause && !left.has(Anomaly::late)) left.remove(Anomaly::split);
  return left;
}

}  // namespace metersim
