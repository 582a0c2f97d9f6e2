% A fortnight on a ward: minizinc --solver tb2lp ward.mzn ward.dzn
include "globals.mzn";

enum NURSE;
enum SHIFT = {Off, Day, Night};
int: days;
array[NURSE] of set of int: wished_off;

array[NURSE, 1..days] of var SHIFT: shift;
function var int: on_duty(int: day, SHIFT: kind) = sum(nurse in NURSE)(shift[nurse, day] = kind);

constraint forall(day in 1..days)(on_duty(day, Night) = 1);
constraint forall(nurse in NURSE, day in 1..days - 1)(shift[nurse, day] = Night -> shift[nurse, day + 1] != Day);
constraint forall(nurse in NURSE)(sliding_sum(1, 5, 5, [shift[nurse, day] = Off | day in 1..days]));

var int: shortage = sum(day in 1..days)(max(0, 3 - on_duty(day, Day)));
var int: wishes_missed = sum(nurse in NURSE, day in wished_off[nurse])(shift[nurse, day] != Off);
var int: lone_days = sum(nurse in NURSE, day in 2..days - 1)(
  shift[nurse, day - 1] != Off /\ shift[nurse, day] = Off /\ shift[nurse, day + 1] != Off
);
var int: cost = 10 * shortage + 3 * wishes_missed + lone_days;

solve minimize cost;

array[SHIFT] of string: letter = [" .", " D", " N"];
output [format(-4, show(nurse)) ++ concat([letter[fix(shift[nurse, day])] | day in 1..days]) ++ "\n"
  | nurse in NURSE] ++ ["cost = \(cost)\n"];
