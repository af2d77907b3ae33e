// A throttle of one's own. It joins the built-in ones in `run`, `metasim` and `throttles`.
#include <map>

#include "agents/models.h"

using namespace pdesmas;

// Expects each variable's next write after the same real interval as its last one.
class Punctual : public ExpectedCostPolicy {
 public:
  explicit Punctual(Parameters& options)
      : ExpectedCostPolicy(options),
        slack_(options.Real("slack", 0.15, AtLeast(0), "how late a write may be, in intervals")) {}

  void OnWrite(const WriteAccess& write) override {
    Writes& writes = variables_[write.variable];
    writes = {write.time, write.now, write.now + (1 + slack_) * (write.now - writes.arrived)};
  }

  double Risk(const ReadAccess& read, Seconds delay) override {
    const auto found = variables_.find(read.variable);
    if (found == variables_.end()) return 0;
    return read.time > found->second.time && read.now + delay < found->second.next_due ? 1 : 0;
  }

 private:
  struct Writes {
    Time time;
    Seconds arrived;
    Seconds next_due;
  };

  double slack_;
  std::map<VariableId, Writes> variables_;
};

int main(int argc, char** argv) {
  return Main(argc, argv,
              agents::ShippedModels().AddThrottle<Punctual>("punctual", "Expect writes on time"));
}
