// Replays script.txt on the board's pins. A line is: operation, address, value, in hex.
// 0 writes, 1 reads and compares, 2 expects the interrupt after exactly `value` clocks.
`timescale 1ns/1ns
module replay;
    reg clk = 0, memr_n = 1, memw_n = 1;
    reg [19:0] address = 0, at;
    reg [15:0] data_in = 0, value;
    reg [3:0] operation;
    wire [15:0] data_out;
    wire data_oe, memcs16_n, irq;
    integer script, steps = 0, wrong = 0;

    hanboard board(.clk(clk), .reset(1'b0), .address(address), .memr_n(memr_n), .memw_n(memw_n),
        .data_in(data_in), .data_out(data_out), .data_oe(data_oe), .memcs16_n(memcs16_n), .irq(irq));

    task tick;
        begin
            #62 clk = 1;
            #63 clk = 0;
        end
    endtask

    initial begin
        script = $fopen("script.txt", "r");
        while ($fscanf(script, "%h %h %h", operation, at, value) == 3) begin
            if (operation == 2) begin
                repeat (value) begin
                    if (irq !== 0) wrong = wrong + 1;
                    tick;
                end
                if (irq !== 1) wrong = wrong + 1;
            end else begin
                address = at;
                if (operation == 0) data_in = value;
                memw_n = operation != 0;
                memr_n = operation != 1;
                tick;
                tick;
                if (operation == 1 && {data_oe, memcs16_n, data_out} !== {2'b10, value}) wrong = wrong + 1;
                memw_n = 1;
                memr_n = 1;
                tick;
            end
            steps = steps + 1;
        end
        $display("%0d steps, %0d wrong", steps, wrong);
        $finish;
    end
endmodule
