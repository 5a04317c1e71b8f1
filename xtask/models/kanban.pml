/* examples/petri/kanban.pn without its rates, for Spin. Each firing is one step. */

byte free1 = 5, busy1, faulty1, done1;
byte free2 = 5, busy2, faulty2, done2;
byte free3 = 5, busy3, faulty3, done3;
byte free4 = 5, busy4, faulty4, done4;

#define move(from, to) d_step { from > 0 -> from--; to++ }
#define cell(busy, faulty, done) move(busy, done) :: move(busy, faulty) :: move(faulty, busy)

active proctype net() {
    do
    :: move(free1, busy1)
    :: d_step { done1 > 0 && free2 > 0 && free3 > 0 -> done1--; free2--; free3--; free1++; busy2++; busy3++ }
    :: d_step { done2 > 0 && done3 > 0 && free4 > 0 -> done2--; done3--; free4--; free2++; free3++; busy4++ }
    :: move(done4, free4)
    :: cell(busy1, faulty1, done1)
    :: cell(busy2, faulty2, done2)
    :: cell(busy3, faulty3, done3)
    :: cell(busy4, faulty4, done4)
    od
}
