/* The yardstick for cell spaces: a loop over doubles that reads no file and keeps no events.
   SIDE, STEPS, SEEDED and RULE come from the command line. It prints the sum of squares. */
#include <stdio.h>
#include <string.h>

static double planes[2][SIDE + 2][SIDE + 2];

int main(void) {
    unsigned state = 1;
    for (int row = 1; row <= SIDE; row++) {
        for (int column = 1; column <= SIDE; column++) {
            state = 1664525u * state + 1013904223u;
            planes[0][row][column] = (state >> 16) % 100 < 30 ? SEEDED : 0;
        }
    }
    for (int step = 0; step < STEPS; step++) {
        double (*restrict old)[SIDE + 2] = planes[step % 2];
        double (*restrict next)[SIDE + 2] = planes[1 - step % 2];
        for (int row = 1; row <= SIDE; row++) {
            old[row][0] = old[row][SIDE];
            old[row][SIDE + 1] = old[row][1];
        }
        memcpy(old[0], old[SIDE], sizeof old[0]);
        memcpy(old[SIDE + 1], old[1], sizeof old[0]);
        for (int row = 1; row <= SIDE; row++) {
            const double *above = old[row - 1], *here = old[row], *below = old[row + 1];
            for (int at = 1; at <= SIDE; at++) {
                double sum = above[at - 1] + above[at] + above[at + 1] + here[at - 1] + here[at]
                    + here[at + 1] + below[at - 1] + below[at] + below[at + 1];
                next[row][at] = RULE;
            }
        }
    }
    double squares = 0;
    for (int row = 1; row <= SIDE; row++) {
        for (int column = 1; column <= SIDE; column++) {
            double value = planes[STEPS % 2][row][column];
            squares += value * value;
        }
    }
    printf("%.12g\n", squares);
}
