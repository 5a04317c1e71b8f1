% The rules of ATLAS segments and crossings, as macros in CD++'s rule language.
%
% To change one, copy its macro to a file, edit it, and give that file to `--templates`. What the
% file leaves out keeps the text that it has here. `Name/tag` takes the place of `Name` in spaces
% with that tag: `one_lane`, `two_lanes`, `parking`, `barrier` or `ring`. A space's neighbourhood
% is the set of offsets that its rules read.
%
% What a cell shows
%   out    1 while it holds a car, else 0
%   ~car   the car, as the millisecond at which it entered the plan
%   ~due   above 3: a car that is ready to move on at this millisecond
%          3: a car that is ready, and waits
%          2: in a segment, closed; in a ring, a car that is bound for the exit
%          0: free
%          -1: free, but only for a car that waits (an open barrier)
%   ~hand  its side of a hand-over with another model
%
% What the compiler gives
%   $limit    the speed limit in km/h       $hold     the milliseconds lost to signs and holes
%   $stay     the mean parking time in s    $parking  the chance to park in a cell
%   $kerb     1 where cars may park         $gate     1 at a barrier or a job site
%   $exit     1 at an exit of a ring        $pout     the chance to take an exit
%   $x_train, $x_lane, $x_light  the last value on the port of that name; $x_light is 0 in a ring
%             cell that is no entry, and 1 at an entry that has no light
%
% No car is lost or doubled because every move is a pair of rules, one in each of its two cells.
% Both test the same facts, so they fire in the same step, and both work out the same delay. A
% change to the condition or the delay of one rule needs the same change in its partner.

% ---------------------------------------------------------------- Driving

% In km/h: normal with mean 2/3 and deviation 1/3 of the limit, whole, and from 1 to the limit.
#BeginMacro(Speed)
max(1, min(round($limit * normal(2, 1) / 3), $limit))
#EndMacro

% The milliseconds that a car spends in a cell if nothing is in its way. A cell is 7.5 m long.
#BeginMacro(Cell_Time)
27000 / #macro(Speed) + $hold
#EndMacro

% A car arrives at the time $until. No cell takes less than 4 ms, so a time never looks like a code.
#BeginMacro(Arrive)
#macro(Park)
$due := $until + max(trunc(#macro(Cell_Time) + #macro(Stay)), 4);
$cars := $cars + 1;
$spent := $spent + $due - $until;
#EndMacro

#BeginMacro(Depart)
$until := max(time, $due);
$waited := $waited + $until - $due;
#EndMacro

% A cell that has booked a move must not book it again when it is next woken.
#BeginMacro(Not_Booked)
time >= $until
#EndMacro

#BeginMacro(Default)
rule : { (0,0) } 0 { t }
#EndMacro

% Its sign alternates, because a cell outputs only what differs from its last output.
#BeginMacro(Hand_Over)
~hand := if((0,0)~hand > 0, -1, 1) * (0,0)~car;
#EndMacro

#BeginMacro(Ports)
due car
#EndMacro

#BeginMacro(Variables)
until due timer cars spent waited #macro(More_Variables)
#EndMacro

#BeginMacro(More_Variables)
#EndMacro

% ---------------------------------------------------------------- Segments

#BeginMacro(Segment)
#macro(From_Behind)
#macro(Move_Forward)
#macro(Wait)
#macro(Lane_Changes)
#macro(Barrier)
#macro(Default)
#EndMacro

% Only the car behind may take a free cell, so both cells can book the move in advance.
#BeginMacro(From_Behind)
rule : { ~out := 1; ~due := $due; ~car := (0,-1)~car; }
       { $until := max(time, (0,-1)~due); #macro(Arrive) }
       { max((0,-1)~due - time, 0) }
       { #macro(Car_Comes) and #macro(Not_Booked) }
#EndMacro

#BeginMacro(Move_Forward)
rule : { ~out := 0; ~due := #macro(Vacant); } { #macro(Depart) } { max($due - time, 0) }
       { #macro(Way_Is_Free) and #macro(Not_Booked) }
#EndMacro

#BeginMacro(Car_Comes)
(0,-1)~due > 2 and (0,0)~due = 0
#EndMacro

#BeginMacro(Way_Is_Free)
(0,0)~due > 2 and (0,1)~due = 0
#EndMacro

#BeginMacro(Vacant)
0
#EndMacro

% A car that has booked no move says when it is ready. In the last column it offers itself.
#BeginMacro(Wait)
rule : { ~due := 3; #macro(Hand_Over) } { $timer := $due; } { $due - time }
       { (0,0)~due > 3 and $timer < $due and (0,1)~due = ? }
rule : { ~due := 3; } { $timer := $due; } { $due - time }
       { (0,0)~due > 3 and $timer < $due and #macro(Not_Booked) }
#EndMacro

% The first column tries this rule first when a generator or a ring hands it a car.
#BeginMacro(From_Crossing)
rule : { ~out := 1; ~due := $due; ~car := abs(portvalue(x_car)); }
       { $until := time; #macro(Arrive) } 0
       { portvalue(x_car) != 0 }
#EndMacro

% The last column tries this rule first when a ring or a consumer echoes its offer.
#BeginMacro(To_Crossing)
rule : { ~out := 0; ~due := 0; } { #macro(Depart) } 0
       { (0,0)~due = 3 and portvalue(x_taken) = (0,0)~hand }
#EndMacro

% ---------------------------------------------------------------- Lane changes
% A waiting car moves diagonally if that cell and the one beside the car are free. It tries the
% left first. A car from behind has the right of way, and then a car from the right.

#BeginMacro(Lane_Changes)
#macro(From_Right_Lane)
#macro(To_Left)
#macro(From_Left_Lane)
#macro(To_Right_with_Right_of_Way)
#EndMacro

#BeginMacro(Lane_Changes/one_lane)
#EndMacro

#BeginMacro(From_Right_Lane)
rule : { ~out := 1; ~due := $due; ~car := (1,-1)~car; } { $until := time; #macro(Arrive) } 0
       { (1,-1)~due = 3 and (1,0)~due > 1 and (0,-1)~due < 1 and (0,0)~due < 1 }
#EndMacro

#BeginMacro(To_Left)
rule : { ~out := 0; ~due := #macro(Vacant); } { #macro(Depart) } 0
       { (0,0)~due = 3 and (0,1)~due > 1 and (-1,0)~due < 1 and (-1,1)~due < 1 }
#EndMacro

#BeginMacro(From_Left_Lane)
rule : { ~out := 1; ~due := $due; ~car := (-1,-1)~car; } { $until := time; #macro(Arrive) } 0
       { (-1,-1)~due = 3 and (-1,0)~due > 1 and (0,-1)~due < 1 and (0,0)~due < 1
         #macro(And_It_Comes_Here) }
#EndMacro

#BeginMacro(To_Right_with_Right_of_Way)
rule : { ~out := 0; ~due := #macro(Vacant); } { #macro(Depart) } 0
       { (0,0)~due = 3 and (0,1)~due > 1 and (1,0)~due < 1 and (1,1)~due < 1
         #macro(And_No_Rival) }
#EndMacro

% No car waits on the right, and the car on the left cannot go further left.
#BeginMacro(And_It_Comes_Here)
and (1,-1)~due != 3 and if((-2,-1)~due < 1 and (-2,0)~due < 1, 1, 0) = 0
#EndMacro

#BeginMacro(And_No_Rival)
and (2,0)~due != 3
#EndMacro

#BeginMacro(And_It_Comes_Here/two_lanes)
#EndMacro

#BeginMacro(And_No_Rival/two_lanes)
#EndMacro

% ---------------------------------------------------------------- Barriers and job sites
% A booked move cannot be called off, so nobody books a barrier's cell. A job site is a barrier
% that never opens.

#BeginMacro(Barrier)
#EndMacro

#BeginMacro(Barrier/barrier)
rule : { ~due := if($x_train = 1, 2, -1); } 0 { $gate = 1 and (0,0)~due < 3 }
#EndMacro

#BeginMacro(Car_Comes/barrier)
((0,-1)~due > 2 and (0,0)~due = 0) or ((0,-1)~due = 3 and (0,0)~due < 0)
#EndMacro

#BeginMacro(Way_Is_Free/barrier)
((0,0)~due > 2 and (0,1)~due = 0) or ((0,0)~due = 3 and (0,1)~due < 0)
#EndMacro

#BeginMacro(Vacant/barrier)
2 * $gate
#EndMacro

% ---------------------------------------------------------------- Parking

#BeginMacro(Park)
#EndMacro

#BeginMacro(Stay)
0
#EndMacro

#BeginMacro(Park/parking)
$stayed := if(random < $kerb * $parking, trunc(1000 * $stay * exponential(1)), 0);
$parked := $parked + $stayed;
#EndMacro

#BeginMacro(Stay/parking)
$stayed
#EndMacro

#BeginMacro(More_Variables/parking)
stayed parked
#EndMacro

% ---------------------------------------------------------------- Crossings

#BeginMacro(Crossing)
#macro(From_Ring)
#macro(Along_Ring)
#macro(From_Segment)
#macro(To_Segment)
#macro(Go_Round)
#macro(Default)
#EndMacro

#BeginMacro(From_Ring)
rule : { ~out := 1; ~due := if(random < $exit * $pout, 2, $due); ~car := (0,-1)~car; }
       { $until := max(time, (0,-1)~due); #macro(Arrive) }
       { max((0,-1)~due - time, 0) }
       { (0,-1)~due > 3 and (0,0)~due = 0 and #macro(Not_Booked) }
#EndMacro

#BeginMacro(Along_Ring)
rule : { ~out := 0; ~due := 0; } { #macro(Depart) } { max($due - time, 0) }
       { (0,0)~due > 3 and (0,1)~due = 0 and #macro(Not_Booked) }
#EndMacro

% An offer stands until its echo. It is taken only if the cell behind is free too, so cars on the
% ring have priority, and a ring never fills up.
#BeginMacro(From_Segment)
rule : { ~out := 1; ~due := $due; ~car := abs($x_lane); ~hand := $x_lane; }
       { $until := time; $entries := $entries + 1; #macro(Arrive) } 0
       { $x_light = 1 and $x_lane != (0,0)~hand and (0,0)~due = 0 and (0,-1)~due = 0 }
#EndMacro

% At an exit, $x_lane is 1 while the lane's first cell holds a car.
#BeginMacro(To_Segment)
rule : { ~out := 0; ~due := 0; #macro(Hand_Over) } { #macro(Depart) } { max($due - time, 0) }
       { ((0,0)~due = 3 or ((0,0)~due = 2 and $timer < $due)) and $x_lane = 0
         and #macro(Not_Booked) }
#EndMacro

% A car whose exit is still taken when it is ready goes on round the ring.
#BeginMacro(Go_Round)
rule : { ~due := 3; } { $timer := $due; } { $due - time }
       { (0,0)~due = 2 and $timer < $due and #macro(Not_Booked) }
rule : { ~due := $due; } 0 { (0,0)~due = 3 }
#EndMacro

#BeginMacro(More_Variables/ring)
entries
#EndMacro

% ---------------------------------------------------------------- Measures
% Each is summed over the cells of a space. Times are in milliseconds.

#BeginMacro(Cars_Entered)
if(cellpos(1) = 0, $cars, 0)
#EndMacro

#BeginMacro(Cars_Entered/ring)
$entries
#EndMacro

#BeginMacro(Cars_Waiting)
if((0,0) = 1 and time >= $due, 1, 0)
#EndMacro

#BeginMacro(Moves_Made)
($cars - if((0,0) = 1 or time < $until, 1, 0))
#EndMacro

#BeginMacro(Time_Waited)
($waited + (0,0) * max(time - $due, 0))
#EndMacro

#BeginMacro(Time_Lost)
#macro(Time_Waited) + $hold * #macro(Moves_Made)
#EndMacro

#BeginMacro(Time_Parked)
0
#EndMacro

#BeginMacro(Time_Parked/parking)
($parked - min($stayed, #macro(Time_To_Come)))
#EndMacro

#BeginMacro(Time_Driven)
$spent - #macro(Time_To_Come) + #macro(Time_Waited) - #macro(Time_Parked)
#EndMacro

% The part of $spent that has been booked and has not yet passed.
#BeginMacro(Time_To_Come)
if((0,0) = 1, max($due - time, 0), if(time < $until, $due - $until, 0))
#EndMacro
