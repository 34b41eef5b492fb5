#pragma once

#include <functional>
#include <utility>
#include <vector>

#include "sim/io/io_model.h"

namespace iowatt::engine {

class Meters;

/// A part of a run whose accounts lag behind the clock until it is settled. It cannot be constructed without being
/// listed among the run's Meters, so none is ever left out of a reading.
class Meter {
public:
  /// Meters are settled in this order, since each stage bills from what the stages before it have entered.
  enum class Stage : std::uint8_t {
    time,      ///< Bills only for the time that has passed.
    streams,   ///< Bills what streams have done, and lets go of those that are spent.
    volumes,   ///< Takes the results of spent streams.
    drives,    ///< Shares the drives' energy among the streams.
    facility,  ///< Adds overheads to the sum of all other energy.
  };

  Meter(const Meter&) = delete;
  Meter& operator=(const Meter&) = delete;

protected:
  /// The meter must last as long as `meters` is used.
  Meter(Meters& meters, Stage stage);
  ~Meter() = default;

private:
  friend class Meters;

  /// Brings its accounts up to now.
  virtual void settle() = 0;
  /// The warm-up has ended, and the accounts were emptied just after they were settled.
  virtual void restart() {}
};

/// All the meters of a run.
class Meters {
public:
  /// `now` is the run's clock. `after_reading` may be empty.
  Meters(const Duration& now, io::IoModel& io_model, std::function<void()> after_reading = {})
      : now_(now), io_model_(io_model), after_reading_(std::move(after_reading)) {}

  /// Brings every account up to now, unless that was done at this instant already.
  void read() {
    if (last_reading_ != now_) read_again();
  }
  /// Reads the meters whenever they were last read, to bill what has happened since within this instant.
  void read_again();
  /// Tells every meter that the accounts were emptied.
  void restart();

  Duration last_reading() const { return last_reading_; }

private:
  friend class Meter;

  const Duration& now_;
  io::IoModel& io_model_;
  std::function<void()> after_reading_;
  std::vector<std::pair<Meter::Stage, Meter*>> meters_;  ///< By stage, and then in the order of their construction.
  Duration last_reading_;
};

}  // namespace iowatt::engine
